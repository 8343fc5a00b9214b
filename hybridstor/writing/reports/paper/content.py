"""What the committee paper says, in order. Its workbook, its document and its slides are all made from this."""

from hybridstor.language import Text, joined, msg
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.reports.exhibits.money import INCOMES
from hybridstor.writing.reports.exhibits.operation import HOURS_A_DAY
from hybridstor.writing.reports.paper.blocks import (
    INK,
    Alert,
    Either,
    Graph,
    Listed,
    Listing,
    Numbers,
    Tiles,
    Topic,
    Words,
    ask,
    only_if,
)
from hybridstor.writing.results.stack import COLOURS
from hybridstor.writing.sheets.chart_data import Trace
from hybridstor.writing.sheets.styles import AMBER, BLUE, GREEN, NAVY, PALE_BLUE, RED

NAME = joined([ask("site.name"), only_if("not site.name", ask("workbook"))], "")
SUBTITLE = joined([msg("Investment committee paper"), ask("date")], " · ")
_MONEY = ask("capex", "rounded", "unit")
_BY_YEAR: dict[str, object] = {"label_every": 0}
_BY_DAY: dict[str, object] = {"label_every": HOURS_A_DAY, "gap_percent": 0}
_BARS: dict[str, object] = {"shows_values": True, "gap_percent": 40}


def _in(title: Text, unit: str = _MONEY) -> Text:
    return joined([title, unit], ", ")


def _comment(exhibit: str, lines: int = 2) -> Words:
    return Words(ask(exhibit, "comment"), lines=lines)


FRONT = Topic(
    NAME,
    [
        Words(ask("description"), lines=4),
        Words(ask("verdict"), "strong"),
        Tiles(
            {
                msg("Project IRR"): ask("irr", "rounded"),
                _in(msg("NPV")): ask("npv", "rounded"),
                _in(msg("CAPEX")): ask("capex", "rounded"),
                msg("Payback, years"): ask("payback_years", "rounded"),
            }
        ),
        Alert(msg("The worst finding"), ask("worst_finding")),
        Numbers("returns", 3.4),
        Either(Numbers("scenario_returns"), Words(msg("No other scenario has been valued."), "note", 1)),
        Words(joined([ask("returns", "comment"), ask("scenario_returns", "comment")]), "note", 4),
    ],
)

_INCOME = Graph(
    _in(msg("Income by source and project year")),
    "income.year",
    [
        *(Trace(label, f"income.{name}", "column", COLOURS.get(name, GREEN)) for name, label in INCOMES.items()),
        Trace(msg("EBITDA"), "income.ebitda", "line", INK),
    ],
    _BY_YEAR,
)
_PRICES = Graph(
    _in(msg("Prices by year"), ask("curve.baseload_reached", "scaled", "unit")),
    "curve.calendar_year",
    [
        Trace(msg("Baseload"), "curve.baseload_reached | scaled", "line", NAVY),
        Trace(msg("Daily spread"), "curve.spread_reached | scaled", "line", GREEN),
        Trace(quantity("pv_capture_price").label, "curve.pv_capture_reached | scaled", "line", AMBER),
        Trace(quantity("wind_capture_price").label, "curve.wind_capture_reached | scaled", "line", PALE_BLUE),
    ],
    _BY_YEAR | {"from_zero": True},
    is_low=True,
)
_FUNDING = Graph(
    _in(msg("Sources and uses")),
    "funding.item",
    [Trace(msg("Sources"), "funding.sources", "bar", NAVY), Trace(msg("Uses"), "funding.uses", "bar", PALE_BLUE)],
    _BARS | {"from_zero": True},
)
_COVER = Graph(
    msg("DSCR in each period"),
    "cover.period",
    [
        Trace(msg("DSCR"), "cover.dscr", "column", PALE_BLUE),
        Trace(msg("Lock-up"), "cover.lock_up", "line", AMBER),
        Trace(msg("Covenant"), "cover.covenant", "line", RED),
    ],
    {"label_every": 0, "y_format": "0.0", "from_zero": True},
)
_PAYBACK = Graph(
    _in(msg("Project cash flow by year")),
    "payback.year",
    [
        Trace(msg("In the year"), "payback.cash_flow", "column", PALE_BLUE),
        Trace(msg("Cumulative"), "payback.cumulative", "line", NAVY),
    ],
    _BY_YEAR,
)
_TORNADO = Graph(
    _in(msg("Change in NPV")),
    "swings.input",
    [Trace(msg("Input lower"), "swings.lower", "bar", AMBER), Trace(msg("Input higher"), "swings.higher", "bar", BLUE)],
    _BARS,
)
_OUTCOMES = Graph(
    msg("Share of the paths, by their IRR"),
    "outcomes.irr",
    [
        Trace(msg("Below the hurdle"), "outcomes.below", "column", RED),
        Trace(msg("Other paths"), "outcomes.above", "column", BLUE),
    ],
    {
        "x_title": msg("IRR, %"),
        "label_every": 0,
        "y_format": "0%",
        "gap_percent": 10,
        "from_zero": True,
        "has_legend": False,
    },
)
_FAN = Graph(
    _in(msg("EBITDA by year")),
    "fan.year",
    [
        Trace(f"P{share}", f"fan.ebitda_p{share} | rounded", "line", colour)
        for share, colour in {10: PALE_BLUE, 50: NAVY, 90: AMBER}.items()
    ],
    _BY_YEAR,
    is_low=True,
)
_LEVELS = Words(msg("In each year, one path in ten exceeds P10, half exceed P50, and nine in ten exceed P90."), lines=1)
_UNCERTAINTIES = Graph(
    msg("Share of the NPV's variance"),
    "uncertainties.uncertainty",
    [Trace(msg("Share"), "uncertainties.share", "bar", BLUE)],
    _BARS | {"from_zero": True},
    is_low=True,
)
_POWERS = Graph(
    _in(msg("Power"), ask("dispatch.export_mw", "unit")),
    "week_by_hour.day",
    [
        Trace(quantity("discharge_mw").label, "week_by_hour.discharge_mw", "column", GREEN),
        Trace(quantity("charge_mw").label, "week_by_hour.charge_mw", "column", BLUE),
        Trace(quantity("generation_mw").label, "week_by_hour.generation_mw", "line", AMBER),
        Trace(quantity("load_mw").label, "week_by_hour.load_mw", "line", INK),
    ],
    _BY_DAY,
)
_WEEKS_PRICES = Graph(
    _in(msg("Price"), ask("dispatch.price", "unit")),
    "week_by_hour.day",
    [Trace(msg("Price"), "week_by_hour.price", "line", NAVY)],
    _BY_DAY,
    is_low=True,
)
_FINDINGS = Listing(
    [Listed(msg("Kind"), "findings.kind", 3, True), Listed(msg("Finding"), "findings.finding", 8)], keeps_together=True
)
_ASSUMPTIONS = Listing(
    [
        Listed(msg("Subject"), "assumptions.subject", 3, True),
        Listed(msg("Input"), "assumptions.input", 5),
        Listed(msg("Value"), "assumptions.value", 3),
    ]
)
_SERIES = Listing([Listed(msg("Series"), "series.input", 3, True), Listed(msg("Source"), "series.source", 8)])
_MADE = msg(
    "From {{ workbook }}, by hybridstor {{ version }} on {{ date }}. Fingerprint of the inputs: {{ fingerprint }}."
)

TOPICS = (
    Topic(msg("Revenue stack"), [_comment("income", 3), _INCOME]),
    Topic(msg("Sources and uses"), [_comment("funding"), _FUNDING], "funding", starts_a_page=True),
    Topic(msg("Debt cover"), [_comment("cover"), _COVER], "cover"),
    Topic(msg("Cash and payback"), [_comment("payback"), _PAYBACK]),
    Topic(
        msg("Size of the battery"),
        [_comment("irr_map"), Numbers("irr_map", 2, is_map=True)],
        "irr_map",
        starts_a_page=True,
    ),
    Topic(msg("What moves the NPV"), [_comment("swings"), _TORNADO], "swings"),
    Topic(msg("Risk"), [_comment("outcomes", 4), _OUTCOMES], "outcomes"),
    Topic(msg("The range of EBITDA"), [_LEVELS, _FAN], "uncertainties", starts_a_page=True),
    Topic(msg("Where the risk comes from"), [_UNCERTAINTIES], "uncertainties"),
    Topic(msg("All findings, worst first"), [_FINDINGS]),
    Topic(msg("Annex: a typical week"), [_comment("week_by_hour", 1), _POWERS, _WEEKS_PRICES], starts_a_page=True),
    Topic(msg("Annex: the price curve"), [Words(ask("price_basis"), lines=1), _PRICES], "curve"),
    Topic(
        _in(msg("Annex: cash flow")),
        [Words(ask("yearly", "comment"), "note", 3), Numbers("yearly", 0.8)],
        starts_a_page=True,
    ),
    Topic(
        msg("Annex: assumptions"),
        [Words(msg("Inputs that are not listed have their default, or no effect."), "note", 1), _ASSUMPTIONS],
        starts_a_page=True,
    ),
    Topic(
        msg("Annex: method and data"),
        [Words(ask("method"), lines=5), Words(_MADE, "note"), _SERIES],
        starts_a_page=True,
    ),
)
