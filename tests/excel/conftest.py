import pytest
import xlwings

from tests.support.buttons import BOOK
from tests.support.excel_double import open_book


@pytest.fixture
def one_excel(monkeypatch):
    # xlwings asks the desktop which Excel is in front.
    monkeypatch.setattr(xlwings.App, "activate", lambda app, steal_focus=False: None)


@pytest.fixture
def book(one_excel):
    return open_book(BOOK)
