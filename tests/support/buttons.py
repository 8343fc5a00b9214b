"""Presses a button of the ribbon in the stand-in for Excel."""

from hybridstor.excel.macros import press
from tests.support.books import TEMPLATES
from tests.support.com import value2

AT_REST = (True, True, True, "automatic", False)
BOOK = TEMPLATES / "standalone_battery.xlsx"


def pressed(control, book, language="en"):
    """The message that the press showed, if any."""
    app = book.app.impl
    app.my_alerts.clear()
    press(control, language, 0, book)
    assert app.my_state() == AT_REST
    return app.my_alerts[0][1] if app.my_alerts else None


def contents(sheet, rows=None):
    cells = (cell for row in sheet.iter_rows(max_row=rows) for cell in row if cell.value is not None)
    return {cell.coordinate: value2(cell.value) for cell in cells}
