"""The look of every sheet."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hybridstor.model.project.declare import Input, Kind
from hybridstor.writing.sheets.layout import Style

NAVY, BLUE, GREEN, AMBER, RED, GREY = "#1F3864", "#2F75B5", "#3E9651", "#E69F00", "#C00000", "#666666"
PALE_BLUE = "#9DC3E6"
HEAT = ("#F8A9A0", "#FFF2B3", "#8FD19E")  # lowest, middle, highest
SHADES = ("#C6DBEF", "#9ECAE1", "#6BAED6", "#4292C6", "#2171B5", "#08519C", "#08306B")

TEXT = Style()
WRAPPED = Style(wrap=True)
TITLE = Style(bold=True, size=15, colour=NAVY)
NOTE = Style(colour=GREY)
WRAPPED_NOTE = replace(NOTE, wrap=True)
WARNING = Style(colour="#9C4A00", wrap=True)
HEADER = Style(bold=True, colour="#FFFFFF", fill=NAVY, align="left")
RIGHT_HEADER = replace(HEADER, align="right")
COLUMN_HEADER = replace(RIGHT_HEADER, wrap=True, border="box")  # or two that fill their cells would run together
SECTION = Style(bold=True, colour=NAVY, fill="#DDE5F3")
EDITABLE = Style(colour="#0000FF", fill="#FFF9E0", border="box", align="right")
LINK = Style(colour=BLUE, underline=True)
TIME = Style("yyyy-mm-dd hh:mm", align="left", is_date=True)

_FORMATS = {"%": "0.00%", "EUR": "#,##0", "MWh": "#,##0", "years": "0.0", "flag": "0", "index": "0.0000"}
_FORMATS |= {"year": "0", "h": "#,##0", "kWh": "#,##0", "W/m2": "#,##0"}
_FORMATS |= {"EUR/kWh": "0.0000", "litres": "#,##0", "minutes": "0.0", "kW": "#,##0.0", "count": "#,##0"}
_FORMATS |= {"date": "yyyy-mm-dd", "EUR/year": "#,##0", "EUR/MW": "#,##0"}
SUMS = ("EUR", "EUR/year")  # inputs whose thousands are marked, since 3000000 is easily misread


def number(unit: str, base: Style = TEXT, values: ArrayLike = ()) -> Style:
    """Energies and powers are given more decimals if all of `values` are small."""
    shown = _FORMATS.get(unit, "#,##0.00")
    if unit in ("MWh", "kWh", "MW") and 0 < (largest := np.nanmax(np.abs(values), initial=0)) < 100:
        shown = "#,##0.00" if largest >= 1 else "0.0000"
    return replace(base, number_format=shown, align="right", is_date=unit == "date")


class MoneyUnit(NamedTuple):
    euros: float
    symbol: str
    number_format: str

    @property
    def scaling_format(self) -> str:
        """Shows a cell that holds euros in this unit, with its prefix."""
        commas = "," * round(math.log(self.euros, 1000))
        return f'{self.number_format}{commas}" {self.symbol[0]}"' if commas else self.number_format


# By the least CAPEX that each serves, so that a year's income keeps two or three digits.
_MONEY_UNITS = {
    2e7: MoneyUnit(1e6, "M EUR", "#,##0.0"),
    2e6: MoneyUnit(1e6, "M EUR", "#,##0.00"),
    2e5: MoneyUnit(1e3, "k EUR", "#,##0"),
    -math.inf: MoneyUnit(1, "EUR", "#,##0"),
}


def money_unit(capex: float) -> MoneyUnit:
    return next(unit for least, unit in _MONEY_UNITS.items() if capex >= least)


def as_shown(value: float, number_format: str) -> str:
    """A number in a format such as #,##0.0 or 0%. Each comma at its end divides by a thousand; a suffix is quoted."""
    number_format, _, suffix = number_format.rstrip('"').partition('"')
    digits = number_format.rstrip(",")
    thousands = len(number_format) - len(digits)
    grouping = "," if "," in digits else ""
    decimals = len(digits.partition(".")[2].rstrip("%"))
    return format(value / 1000**thousands, f"z{grouping}.{decimals}{'%' if '%' in digits else 'f'}") + suffix


def input_style(declared: Input, base: Style) -> Style:
    # As text, a list such as 10:50:10 is not turned into a time of day.
    formats = {Kind.FRACTION: "0.00%", Kind.NUMBERS: "@", Kind.COLUMN: "@", Kind.TEXT: "@"}
    formats[Kind.DATE] = _FORMATS["date"]
    usual = _FORMATS["EUR"] if declared.unit in SUMS else "General"
    return replace(base, number_format=formats.get(declared.kind, usual), align="right")
