"""Unpacks files, folders and archives into grids, going by what they hold and not by their names."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path, PurePosixPath

from hybridstor.language import Message, at, msg
from hybridstor.model.errors import InputError
from hybridstor.reading.grid import Grid, is_blank
from hybridstor.reading.limits import MOST_BYTES, MOST_FILES, check_limit
from hybridstor.reading.series.json_files import json_grid
from hybridstor.reading.text_file import decode, read_text_grid, separator_of
from hybridstor.reading.workbook import read_file, read_other_workbook, read_sheets

_COPY = r"(?:[ (-][^./]*)?"  # what a browser or a file manager adds to a name that is taken, such as " (1)"
_ISSUE = re.compile(rf"(marginalp[di]bc\w*_\d{{8}}(?:\d\d)?){_COPY}\.(\d+)", re.IGNORECASE)
_AUCTION = re.compile(rf"marginalpibc\w*_\d{{8}}(\d\d){_COPY}\.\d", re.IGNORECASE)
_CLUTTER = re.compile(r"(^|/)(\.|~\$|__MACOSX/|thumbs\.db$|desktop\.ini$)", re.IGNORECASE)
_ROW_NAMING = Message("{name}, row {row}")
File = tuple[str, bytes]


def read_files(paths: Sequence[Path], notes: list[Message]) -> list[File]:
    """Each file, unpacked. Where OMIE has issued a day twice, only the later issue is kept."""
    files, size = [], 0
    for path in paths:
        for name, content in _on_disk(path):
            for file in _unpacked(name, content, MOST_BYTES - size):
                files.append(file)
                size += len(file[1])
                check_limit(str(path), size, MOST_BYTES, msg("bytes once unpacked"))
                check_limit(str(path), len(files), MOST_FILES, msg("files"))
    if not files:
        raise InputError(at(paths[0], "there are no files in it."))
    issues = {name: (match[1].lower(), int(match[2])) for name, _ in files if (match := _ISSUE.search(name))}
    latest = dict(sorted(issues.values()))
    if superseded := [name for name, (day, number) in issues.items() if number < latest[day]]:
        notes.append(at(", ".join(superseded[:5]), "left out, because OMIE issued the same day again."))
    return _of_one_auction([file for file in files if file[0] not in superseded], notes)


def _of_one_auction(files: list[File], notes: list[Message]) -> list[File]:
    """Of OMIE's intraday auctions, the earliest that is there. One that was cancelled has a file with no prices."""
    auctions = {name: int(match[1]) for name, _ in files if (match := _AUCTION.search(name))}
    first = min(auctions.values(), default=0)
    if len(set(auctions.values())) > 1:
        notes.append(msg("There are files of several intraday auctions. Only auction {first} was read.", first=first))
    files = [file for file in files if auctions.get(file[0], first) == first]
    empty = [name for name, content in files if name in auctions and not re.search(rb"\d", content)]
    if not 0 < len(empty) < len(files):
        return files
    notes.append(at(", ".join(empty[:5]), "left out, because the auction has no prices."))
    return [file for file in files if file[0] not in empty]


def _on_disk(path: Path) -> Iterator[File]:
    if not path.is_dir():
        yield path.name, read_file(path)
        return
    for file in sorted(path.rglob("*")):
        if file.is_file() and not _CLUTTER.search(name := file.relative_to(path).as_posix()):
            yield name, read_file(file)


def _unpacked(name: str, content: bytes, room: int, depth: int = 0) -> Iterator[File]:
    try:
        if depth < 3 and content.startswith(b"\x1f\x8b"):
            inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(room + 1)
            check_limit(name, len(inner) + MOST_BYTES - room, MOST_BYTES, msg("bytes once unpacked"))
            yield from _unpacked(name, inner, room, depth + 1)
        elif depth < 3 and content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                parts = [part for part in archive.infolist() if not part.is_dir()]
                size = sum(part.file_size for part in parts)
                check_limit(name, size + MOST_BYTES - room, MOST_BYTES, msg("bytes once unzipped"))
                if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                    yield name, content
                    return
                for part in (part for part in parts if not _CLUTTER.search(part.filename)):
                    yield from _unpacked(f"{name}/{PurePosixPath(part.filename)}", archive.read(part), room, depth + 1)
        else:
            yield name, content
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile):
        cause = msg("this archive is damaged or has a password. Download or unpack it again.")
        raise InputError(at(name, cause)) from None


def grids_of(name: str, content: bytes, notes: list[Message]) -> list[Grid]:
    if content.startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02")):
        raise InputError(at(name, "this is a NetCDF file of maps, not a series."))
    if content.startswith((b"PK", b"\xd0\xcf\x11\xe0")):
        if b"xl/workbook.xml" in content:
            grids, remarks = read_sheets(name, content)
            notes += remarks
        else:
            grids = read_other_workbook(name, content)
        return [replace(grid, name=f"[{name}]{grid.name}") for grid in grids]
    text = decode(name, content)
    if re.match(r"\s*(\[\s*)?\{", text):
        return [json_grid(name, text)]
    if text.lstrip().startswith("<"):
        return [_Markup().grid(name, text)]
    return [read_text_grid(name, text)]


def as_columns(grid: Grid) -> Grid:
    """A CSV file pasted into a sheet, or opened by an Excel in another language, has each whole line in one cell."""
    opening = grid.rows[:200]
    is_whole = [isinstance(cells[0], str) and all(map(is_blank, cells[1:])) for cells in opening if cells]
    # That Excel's own separator may have cut up a few lines above the table.
    if sum(is_whole) <= len(is_whole) / 2 or not all(is_blank(cell) for cells in opening[-3:] for cell in cells[1:]):
        return grid
    lines = [str(cells[0]) for cells in opening if cells]
    if (
        separator_of("\n".join(lines)) != " "
        and sum(bool(re.search(r"[;,\t]", line)) for line in lines) <= len(lines) / 2
    ):
        return grid
    pieces = ([str(cell) for cell in cells if not is_blank(cell)] for cells in grid.rows)
    text = "\n".join(" ".join(" ".join(cells).splitlines()) for cells in pieces)
    return replace(grid, rows=read_text_grid(grid.name, text).rows, is_split=True)


class _Markup(HTMLParser):
    """Some portals' "Excel" downloads are a table in HTML, or in Excel 2003's XML."""

    def grid(self, name: str, text: str) -> Grid:
        self.rows: list[list[str]] = []
        self.in_cell = False
        self.feed(text)
        if not self.rows:
            raise InputError(at(name, "this is a web page or XML with no table in it. Download the data as CSV."))
        return Grid(name, self.rows, _ROW_NAMING)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("tr", "row"):
            self.rows.append([])
        elif tag in ("td", "th", "cell") and self.rows:
            self.rows[-1].append("")
            self.in_cell = True

    def handle_endtag(self, tag: str) -> None:
        self.in_cell &= tag not in ("td", "th", "cell", "tr", "row")

    def handle_data(self, data: str) -> None:
        if self.in_cell and self.rows[-1]:
            self.rows[-1][-1] += data.strip()
