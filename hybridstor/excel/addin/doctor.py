"""Follows the chain from Python to a cell, and stops at the first link that fails."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from hybridstor.language import Message, msg
from hybridstor.studies.shared.known_case import solve_known_case


class Link(NamedTuple):
    """`test` raises if the link is broken."""

    claim: Message
    test: Callable[[], object]
    cure: Message


SOLVER = Link(msg("The solver gives a known answer"), solve_known_case, msg("Reinstall hybridstor with pip."))


def files_link(files: Callable[[], Mapping[Path, bytes]], command: str) -> Link:
    def test() -> None:
        for path, content in files().items():
            if not path.is_file():
                raise FileNotFoundError(msg("there is no {path}", path=path))
            if path.read_bytes() != content:
                raise ValueError(msg("{path} was made by another version or another Python", path=path))

    cure = msg("Close the spreadsheet, and run: {command}", command=command)
    return Link(msg("The add-in is installed and current"), test, cure)


def examine(links: Iterable[Link]) -> Iterator[tuple[bool, Message]]:
    for link in links:
        try:
            link.test()
        except Exception as error:
            yield False, msg("FAILED  {claim}: {cause}\n        {cure}", claim=link.claim, cause=error, cure=link.cure)
            return
        yield True, msg("ok      {claim}", claim=link.claim)
