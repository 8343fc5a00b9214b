"""The inputs that shape the figures, by subject, rounded and with their units."""

import math
from collections.abc import Iterator

from hybridstor.language import Amount, Message, Numeral, Text, Voice, at, joined, msg
from hybridstor.model.project.declare import Input, Value
from hybridstor.model.project.inputs import ASSETS, CHOICES, GROUPS, INPUTS, keys_of
from hybridstor.model.project.inputs.costs import CostTable
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import BASE
from hybridstor.model.project.series import SERIES
from hybridstor.studies.shared.differences import differing_inputs, differing_series
from hybridstor.studies.shared.idle import idle_inputs
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.reports.exhibits.case import Case, Column, Shown
from hybridstor.writing.sheets.cells import input_text

# These set up the workbook, or studies of other projects than this one.
_LEFT_OUT = ("workbook", "size", "irr_table", "sensitivity", "firm")
# The workbook's own titles speak to the analyst, or are too long for one line.
_SUBJECTS = {"capex": msg("Other CAPEX"), "opex": msg("Other running costs")}
_SUBJECTS |= {"grid": msg("Grid restrictions"), "wacc": msg("WACC"), "ppa": msg("PPA")}
_MOST_LISTED = 5
_GAP = "\u2013"


def assumptions(case: Case) -> Shown:
    """Those that are not neutral and have an effect, and then what each other scenario changes."""
    project = case.project
    idle = {"site.name", *idle_inputs(project, {}, {}, [])}
    used = _main_terms(project) | _main_volatilities(case)
    by_subject = {
        _SUBJECTS.get(prefix, group.title): _rows(project, prefix, idle, used)
        for prefix, group in GROUPS.items()
        if prefix not in _LEFT_OUT
    }
    for name in (name for name in (BASE, *project.scenarios) if name != project.scenario):
        by_subject[msg("Changed in the scenario {name}", name=name)] = _changes(project, project.in_scenario(name))
    rows = [
        (None if place else subject, label, value)
        for subject, own in by_subject.items()
        for place, (label, value) in enumerate(own)
    ]
    headers = {"subject": msg("Subject"), "input": msg("Input"), "value": msg("Value")}
    return Shown({name: Column(headers[name], [row[place] for row in rows]) for place, name in enumerate(headers)})


def price_basis(project: Project) -> Message:
    """The money in which prices are stated, and a curve with them."""
    if project.prices.terms == "nominal":
        return msg("Prices are in nominal terms: in the money of each year.")
    if project.has_curve and project.curve.money_year:
        return msg("Prices are in real terms: in the money of {year}.", year=project.curve.money_year)
    return msg("Prices are in real terms: in the money of year 0.")


def _main_terms(project: Project) -> dict[str, Value]:
    """A reader needs these even where they are defaults, which are not neutral."""
    applies = {f"{name}.life_years": True for name in project.assets}
    applies |= {"afrr.hold_h": project.has_reserve, "curve.spread_hours": bool(project.curve.spread_per_mwh)}
    terms = {key: project.value(key) for key in applies if applies[key]}
    if project.debt.tenor_years:
        repayment = "sculpted" if project.debt.is_sculpted else "annuity"
        terms |= {"debt.repayment": repayment, "debt.default_dscr": project.debt.default_dscr}
    return terms


def _main_volatilities(case: Case) -> dict[str, Value]:
    """As the risk study used them, if it was run."""
    if "risk" not in case.results:
        return {}
    project, table = case.project, case.results["risk"].tables["parameters"]
    applies = dict.fromkeys(("price_life", "spread_life", "price_year"), True)
    applies |= {
        "afrr_life": project.has_reserve,
        "pv_life": project.pv.is_present,
        "wind_life": project.wind.is_present,
    }
    keys = {f"risk.{name}_volatility" for name in applies if applies[name]}
    return {key: value for key, value in zip(table["parameter"], table["value"], strict=True) if key in keys}


def _changes(project: Project, other: Project) -> Iterator[tuple[Text, Text]]:
    for name in differing_series(project, other):
        yield SERIES[name].label, msg("another series") if name in other.series else msg("none")
    for key in differing_inputs(project, other):
        yield quantity(key).label, _rounded(INPUTS[key], other.value(key))


def _rows(project: Project, prefix: str, idle: set[str], used: dict[str, Value]) -> Iterator[tuple[Text, Text]]:
    if isinstance(table := getattr(project, prefix), CostTable):
        for line in (line for line in table.lines if line.terms):
            terms = (_term(INPUTS[f"{prefix}.{term}"], value) for term, value in line.terms.items())
            owner = ASSETS.get(line.asset)  # on which its shares and unit costs are measured
            yield joined([owner, line.name], ": "), joined(terms, "; ")
        return
    for key in keys_of(prefix):
        if key in used:
            yield INPUTS[key].label, _rounded(INPUTS[key], used[key])
        elif key not in idle and not project.is_default(key):
            yield INPUTS[key].label, _rounded(INPUTS[key], project.value(key))


def _term(declared: Input, value: float) -> Text:
    """A sum of money speaks for itself, but a share or a year must say what it is of."""
    shown = _rounded(declared, value)
    if declared is INPUTS["capex.capex_share"]:
        declared = INPUTS["opex.capex_share"]  # whose label says of what
    return shown if declared.unit.startswith("EUR") else at(_Term("{label}", {"label": declared.label}), shown)


class _Term(Message):
    """What follows the colon in the label of a cost table's column."""

    def said(self, voice: Voice, spec: str = "") -> str:
        return voice.say(self.values["label"]).partition(": ")[2]


class _Bare(Amount):
    """Without its unit, which a list gives once."""

    def said(self, voice: Voice, spec: str = "") -> str:
        return voice.say(Amount(self.value * voice.factor(self.unit), ""), spec)


def _summary(declared: Input, column: tuple[float, ...]) -> Text:
    """A long list is given by its ends if it only rises or only falls, and otherwise by its range."""
    if len(column) <= _MOST_LISTED:  # with its gaps, so that it lines up with the other columns of its table
        return joined(
            [
                *(_rounded(declared, value, _Bare) for value in column[:-1]),
                *(_rounded(declared, value) for value in column[-1:]),
            ],
            "; ",
        )
    if not (values := [value for value in column if not math.isnan(value)]):
        return msg("none")
    if sorted(values) in (values, values[::-1]):
        ends = {"first": _rounded(declared, values[0]), "last": _rounded(declared, values[-1])}
        return msg("{first} to {last}, in {count:,} values", count=len(values), **ends)
    bounds = {"low": _rounded(declared, min(values)), "high": _rounded(declared, max(values))}
    return msg("{count:,} values, between {low} and {high}", count=len(values), **bounds)


def _rounded(declared: Input, value: Value, amount: type[Amount] = Amount) -> Text:
    if isinstance(value, tuple) and not declared.of_text:
        return _summary(declared, value)
    if isinstance(value, tuple):
        return joined([_rounded(declared, item) if item else _GAP for item in value], "; ") or msg("none")
    if value in declared.choices:
        return CHOICES[str(value)]
    if value is None or isinstance(value, bool | str):
        return input_text(value) or msg("none")
    if math.isnan(value):
        return _GAP
    if "DSCR" in declared.label.text and round(value, 2) == value:
        return Numeral(f"{value:.2f}")
    if declared.unit == "%":
        return Numeral(f"{100 * value:.4g}%" if abs(value) >= 1 else f"{100 * value:.3g}%")
    if not declared.unit and value % 1 == 0:
        return Numeral(f"{value:.0f}")  # a year has no thousands mark
    return joined([amount(value, declared.unit)])
