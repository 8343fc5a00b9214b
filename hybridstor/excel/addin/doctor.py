"""Follows the chain from Python to a cell, as far as it can."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from hybridstor.excel.log import log_failure
from hybridstor.installation import how_to_reinstall
from hybridstor.language import Message, at, msg
from hybridstor.studies.shared.known_case import solve_known_case


class Link(NamedTuple):
    """`test` raises if the link is broken, and may return a message about what it saw.

    The links after one that `is_essential` cannot be tried without it.
    """

    claim: Message
    test: Callable[[], object]
    cure: Message
    is_essential: bool = True


SOLVER = Link(msg("The solver gives a known answer"), solve_known_case, how_to_reinstall())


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
            seen = link.test()
        except Exception as error:
            log_failure("doctor", error)
            yield False, msg("FAILED  {claim}: {cause}\n        {cure}", claim=link.claim, cause=error, cure=link.cure)
            if link.is_essential:
                return
        else:
            claim = at(link.claim, seen) if isinstance(seen, Message) else link.claim
            yield True, msg("ok      {claim}", claim=claim)
