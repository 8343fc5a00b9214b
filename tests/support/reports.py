"""What the tests of reports share: the simple battery's answers, and ways into an Office file."""

import io
import posixpath
import struct
import zipfile
import zlib

from lxml import etree

from tests.support.books import SIMPLE_BATTERY

FLOWS = [-100_000, *[36_500] * 4]
IRR = 0.171  # of those flows, to three decimals
SMALL = SIMPLE_BATTERY | {"risk.paths": 4, "irr_table.powers_mw": "1", "irr_table.durations_h": "1;24"}
# Half of 100,000, repaid in four equal parts: a DSCR of 36,500 / 12,500 = 2.92.
LOAN = {"debt.tenor_years": 4, "debt.max_gearing": 0.5, "debt.default_dscr": 1.2}


def png():
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head, pixels = struct.pack(">IIBBBBB", 40, 20, 8, 0, 0, 0, 0), zlib.compress((b"\0" + b"\x60" * 40) * 20)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", pixels) + chunk(b"IEND", b"")


def parts_of(file):
    with zipfile.ZipFile(io.BytesIO(file) if isinstance(file, bytes) else file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts, path):
    with zipfile.ZipFile(path, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return path


def assert_is_whole(file):
    """Office offers to repair a file with a link that leads nowhere, or that uses a link which it lacks."""
    parts, reached = parts_of(file), set()
    for name in (name for name in parts if name.endswith(".rels")):
        folder, links = posixpath.dirname(posixpath.dirname(name)), etree.fromstring(parts[name])
        targets = (link.get("Target") for link in links if link.get("TargetMode") != "External")
        reached |= {posixpath.normpath(posixpath.join("/", folder, target))[1:] for target in targets}
        if owner := parts.get(posixpath.join(folder, posixpath.basename(name).removesuffix(".rels"))):
            used = etree.fromstring(owner).xpath("//@*[contains(namespace-uri(), '/relationships')]")
            assert {*used} - {""} <= {link.get("Id") for link in links}, name
    assert reached == {name for name in parts if not name.endswith((".rels", "].xml"))}
    typed = [entry.get("PartName")[1:] for entry in etree.fromstring(parts["[Content_Types].xml"]).iter("{*}Override")]
    assert len(typed) == len({*typed} & parts.keys())
