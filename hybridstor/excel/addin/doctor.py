"""Follows the chain from Python to a cell, and stops at the first link that fails."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from hybridstor.studies.shared.known_case import solve_known_case


class Link(NamedTuple):
    """`test` raises if the link is broken."""

    claim: str
    test: Callable[[], object]
    cure: str


SOLVER = Link("The solver gives a known answer", solve_known_case, "Reinstall hybridstor with pip.")


def files_link(files: Callable[[], Mapping[Path, bytes]], install_command: str) -> Link:
    def test() -> None:
        for path, content in files().items():
            if not path.is_file():
                raise FileNotFoundError(f"there is no {path}")
            if path.read_bytes() != content:
                raise ValueError(f"{path} was made by another version or another Python")

    return Link("The add-in is installed and current", test, f"Close the spreadsheet, and run: {install_command}")


def examine(links: Iterable[Link]) -> Iterator[tuple[bool, str]]:
    for link in links:
        try:
            link.test()
        except Exception as error:
            yield False, f"FAILED  {link.claim}: {error}\n        {link.cure}"
            return
        yield True, f"ok      {link.claim}"
