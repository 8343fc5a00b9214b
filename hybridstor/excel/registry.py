"""Each worksheet function's name, arguments and help. Both hosts' wrappers and the reference come from here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

Rows = list[list[float | str | None]]  # None is an undefined figure
Work = TypeVar("Work", bound=Callable[..., float | Rows])


class Words(NamedTuple):
    en: str
    es: str

    def of(self, language: str) -> str:
        return self.es if language == "es" else self.en


class Argument(NamedTuple):
    name: str
    help: Words
    optional: bool = False


PROJECT = Argument(
    "inputs",
    Words(
        "Ranges of inputs and series, then key, value pairs that replace inputs. With no ranges, this workbook's own.",
        "Rangos de datos y series, y pares clave; valor que sustituyen datos. Sin rangos, los de este libro.",
    ),
)


@dataclass(frozen=True)
class Function:
    """A function that `takes_project` accepts any number of further arguments, which state one."""

    name: str
    work: Callable[..., float | Rows]
    help: Words
    arguments: tuple[Argument, ...]
    takes_project: bool

    @property
    def all_arguments(self) -> tuple[Argument, ...]:
        return (*self.arguments, PROJECT) if self.takes_project else self.arguments

    @property
    def signature(self) -> str:
        names = [f"[{argument.name}]" if argument.optional else argument.name for argument in self.arguments]
        return f"{self.name}({', '.join(names + ['...'] * self.takes_project)})"


REGISTRY: dict[str, Function] = {}


def worksheet_function(
    en: str, es: str, arguments: Sequence[Argument] = (), *, takes_project: bool = True, alias: str = ""
) -> Callable[[Work], Work]:
    def register(work: Work) -> Work:
        function = Function(work.__name__, work, Words(en, es), tuple(arguments), takes_project)
        REGISTRY[function.name] = function
        if alias:
            REGISTRY[alias] = replace(function, name=alias)
        return work

    return register
