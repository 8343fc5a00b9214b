"""How a pass over arrays is compiled."""

import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.core.compiler import Compiler

from hybridstor.model.arrays import Array, IntArray

Function = TypeVar("Function", bound=Callable[..., Any])
Output = Annotated[Array, "output"]

_TYPES = {
    Array: types.Array(types.float64, 1, "C", readonly=True),
    IntArray: types.Array(types.int64, 1, "C", readonly=True),
    Output: types.float64[::1],
    float: types.float64,
    int: types.int64,
}


class _OutputsApart(Compiler):  # type: ignore[misc]
    """Told that outputs overlap nothing, LLVM takes several steps at once however many arrays there are."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


# For what only compiled code calls. Counting references to arrays would take most of the time, and only a function
# that allocates needs to.
_PART = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled_part(function: Function) -> Function:
    return cast(Function, njit(**_PART, pipeline_class=_OutputsApart)(function))


def inlined(function: Function) -> Function:
    return cast(Function, njit(**_PART, forceinline=True)(function))


@inlined
def unsigned(index: int) -> int:
    """numba spends time on every index that it cannot tell is not negative, and then takes one step at a time."""
    return np.uint64(index)  # type: ignore[return-value]


def compiled_pass(*, any_order: bool = False, uses: Sequence[ModuleType] = ()) -> Callable[[Function], Function]:
    """Compile once, for the annotated types. Left to itself, numba would do so for each mix of read-only arrays.

    No output may overlap another argument. With `any_order`, sums and maxima may be taken several terms at a time,
    and no value may be NaN. It `uses` the modules whose compiled parts it calls, however indirectly.
    """

    def compile_now(function: Function) -> Function:
        if uses:  # numba's cache goes by the name, and notices a change only in the function's own file
            sources = b"".join(Path(str(module.__file__)).read_bytes() for module in uses)
            function.__qualname__ += f"_{zlib.crc32(sources):08x}"
        arguments = tuple(_type_of(kind) for name, kind in function.__annotations__.items() if name != "return")
        freedoms = {"reassoc", "nsz", "nnan"} if any_order else False
        options = {"cache": True, "nogil": True, "error_model": "numpy", "pipeline_class": _OutputsApart}
        return cast(Function, njit(arguments, fastmath=freedoms, **options)(function))

    return compile_now


def _type_of(kind: Any) -> Any:
    """Any other is a named tuple of floats."""
    return _TYPES[kind] if kind in _TYPES else types.NamedUniTuple(types.float64, len(kind._fields), kind)
