"""What makes the thousands of cases of one project cheap: quick copies, and one store of what they all derive."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import fields
from functools import cache, lru_cache
from typing import Any, TypeVar

from cachetools import LRUCache

Derived = TypeVar("Derived")
Frozen = TypeVar("Frozen")


@cache
def _field_names(kind: Any) -> list[str]:
    return [one.name for one in fields(kind)]


def copy_with(original: Frozen, **changes: Any) -> Frozen:
    """As `replace`, in a fraction of the time, since a search makes thousands of cases. Nothing cached is copied."""
    kind: Any = type(original)
    copy: Frozen = object.__new__(kind)
    known = vars(original)
    values = {name: known[name] for name in _field_names(kind)}
    if unknown := changes.keys() - values.keys():
        raise TypeError(f"{kind.__name__} has no {min(unknown)}.")
    vars(copy).update(values, **changes)
    return copy


# The cases of a grid have most of their groups of inputs in common.
shared_copy_with = lru_cache(maxsize=256, typed=True)(copy_with)


class Shared:
    """What is derived from the series, kept for all the cases of a project, which have the same ones."""

    def __init__(self) -> None:
        self._known: LRUCache[Hashable, Any] = LRUCache(64)
        self._lock = threading.RLock()

    def get(self, key: Hashable, work: Callable[[], Derived]) -> Derived:
        with self._lock:
            if key not in self._known:
                self._known[key] = work()
            derived: Derived = self._known[key]
        return derived

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Shared, ()
