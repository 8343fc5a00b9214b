"""Hundreds of tests load the blank template with the same few series. Parsing those once saves most of their time."""

from functools import cache
from unittest.mock import patch

from cachetools import LRUCache

import hybridstor
from hybridstor.reading import project, project_series
from hybridstor.reading.series.choice import Files
from hybridstor.reading.workbook import read_sheets
from tests.support.books import BLANK

_FILES = LRUCache(32)


@cache
def _sheets(name, content, wanted):
    return read_sheets(name, content, wanted)


def _sheets_once(name, content, wanted):
    return _sheets(name, content, wanted and tuple(wanted))


def _files_once(paths, notes):
    if not all(path.is_file() for path in paths):
        return Files(paths, notes)
    key = tuple((path.name, path.read_bytes()) for path in paths)
    if key not in _FILES:
        _FILES[key] = Files(paths, own_notes := []), own_notes
    files, own_notes = _FILES[key]
    notes += own_notes
    return files


def load_on_blank(inputs, series):
    with patch.object(project, "read_sheets", _sheets_once), patch.object(project_series, "Files", _files_once):
        return hybridstor.load(BLANK, inputs, series)
