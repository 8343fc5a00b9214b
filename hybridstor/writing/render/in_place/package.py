"""The parts of an .xlsx file. Those that are never asked for are written back byte for byte."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from lxml import etree

from hybridstor.language import at, msg
from hybridstor.model.errors import InputError

Element = Any
BOOK = "xl/workbook.xml"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_MOST_BYTES = 400_000_000
_CODE = re.compile(r"vbaProject|macrosheets/|activeX/", re.IGNORECASE)


class Package:
    """Raises `zipfile.BadZipFile`, `KeyError` or lxml's `SyntaxError` if the file is damaged."""

    def __init__(self, name: str, content: bytes) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > _MOST_BYTES:
                cause = msg("it holds more than {most:,} bytes once unzipped, which is the limit.", most=_MOST_BYTES)
                raise InputError(at(name, cause))
            self.parts = {part: archive.read(part) for part in archive.namelist()}
        links = (content for part, content in self.parts.items() if "externalLinks/" in part)
        if any(map(_CODE.search, self.parts)) or any(b"ddeLink" in link for link in links):
            cause = msg("a template may hold no macros, ActiveX controls or DDE links. Save it without them.")
            raise InputError(at(name, cause))
        self._trees: dict[str, Element] = {}

    def xml(self, part: str) -> Element:
        if part not in self._trees:
            self._trees[part] = etree.fromstring(self.parts[part], etree.XMLParser(resolve_entities=False))
        return self._trees[part]

    def links(self, part: str, *kinds: str) -> dict[str, str]:
        """The parts of these kinds that a part refers to, by the link's id."""
        folder = posixpath.dirname(part)
        return {
            link.get("Id"): posixpath.normpath(posixpath.join("/", folder, link.get("Target"))).lstrip("/")
            for link in (self.xml(_links_of(part)) if _links_of(part) in self.parts else ())
            if link.get("Type", "").rpartition("/")[2] in kinds and link.get("TargetMode") != "External"
        }

    def linked(self, part: str, *kinds: str) -> Iterator[Element]:
        return map(self.xml, self.links(part, *kinds).values())

    def drop(self, kind: str) -> None:
        """One of the workbook's own parts."""
        for number, part in self.links(BOOK, kind).items():
            self.parts.pop(part, None)
            for index, attribute, value in (
                (_links_of(BOOK), "Id", number),
                ("[Content_Types].xml", "PartName", f"/{part}"),
            ):
                for entry in [entry for entry in self.xml(index) if entry.get(attribute) == value]:
                    remove(entry)

    def content(self) -> bytes:
        """As an .xlsx, which Excel would not open if it still called itself an .xltx or an .xlsm."""
        for entry in self.xml("[Content_Types].xml"):
            if entry.get("ContentType", "").endswith(".main+xml"):
                entry.set("ContentType", _XLSX)
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for part, content in self.parts.items():
                if (tree := self._trees.get(part)) is not None:
                    content = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
                archive.writestr(part, content)
        return buffer.getvalue()


def _links_of(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", posixpath.basename(part) + ".rels")


def beside(element: Element, name: str, **attributes: str) -> Element:
    """A new element in the same namespace, not yet in the tree."""
    return element.makeelement(etree.QName(etree.QName(element).namespace, name), attributes)


def add(parent: Element, name: str, text: str | None = None, **attributes: str) -> Element:
    parent.append(child := beside(parent, name, **attributes))
    child.text = text
    return child


def remove(*elements: Element) -> None:
    for element in elements:
        element.getparent().remove(element)
