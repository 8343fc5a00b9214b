"""The `backtest` study: the project valued on each real year given, and where the base case lies among them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hybridstor.language import Key, Message, Text, at, joined, listed, msg, plural
from hybridstor.model.errors import InputError
from hybridstor.model.finance.accounts import discount_rate
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.conflicts import check_project
from hybridstor.model.project.declare import Value
from hybridstor.model.project.inputs import INPUTS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import SERIES, Series
from hybridstor.model.project.timeline import DAY_S, clock, year_start_s
from hybridstor.studies.shared.cases import by_name, figures_table
from hybridstor.studies.shared.price_advice import price_advice
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.valuation import value_case
from hybridstor.studies.shared.workers import Workers
from hybridstor.studies.value import value_study

_VIEW_OF_PRICES = ("prices.", "curve.")
_WEATHER = {"pv": "pv_history", "wind": "wind_history"}
_OTHER_PLANT = 0.05  # a history whose mean differs from the project's by more may be of another plant
_CLOCKS = ("Europe/Madrid", "UTC")  # beside the site's, on which a file's years may begin


def backtest_study(project: Project, workers: Workers) -> Results:
    """Each real year serves the whole life, as it was: the price curve and indices are the base case's alone."""
    if discount_rate(project) is None:
        raise InputError(
            at(project.where("finance.discount_rate"), "empty, and the backtest ranks years by their NPV.")
        )
    notes: list[Message] = []
    prices = _real_years(project, notes)
    base = value_study(project)
    assert base.accounts
    plain = _without_a_view(project, notes)
    cases = {year: _on_year(plain, year_prices) for year, year_prices in prices.items()}
    notes += _on_the_other_series(project, cases)
    valued = workers.map(_Valuing(cases, base.accounts), list(cases))
    table = figures_table([figures for figures, _ in valued])
    table.insert(0, "price_year", list(cases))
    table.insert(1, "mean_price_per_mwh", [float(series.values.mean()) for series in prices.values()])
    npv = base.figures["npv"] or 0.0
    # The base case's own year, if it is among them, is not below it.
    below = int(((table["npv"] < npv) & ~np.isclose(table["npv"], npv, rtol=1e-9)).sum())
    if below > len(cases) / 2:
        standing = msg(
            "The base case's NPV is above that of {below} of the {count} real years.", below=below, count=len(cases)
        )
        notes.insert(0, standing)
    own = {
        year: [note for note in said if note not in base.messages]
        for year, (_, said) in zip(cases, valued, strict=True)
    }
    return Results(
        figures={"years_tested": len(cases), "years_below_base": below, **base.figures},
        tables={"backtest": table},
        messages=[*notes, *base.messages, *by_name(own, _on_years, unless_in_all=False)],
        remarks=base.remarks,
        case=project,
    )


@dataclass(frozen=True)
class _Valuing:
    """Work for `Workers.map`. The loan is the one `signed` on the base case: sized anew, it would never fall short."""

    cases: dict[int, Project]
    signed: Accounts

    def __call__(self, year: int) -> tuple[dict[str, float | None], list[Message]]:
        try:
            check_project(self.cases[year], whole_years=True)
            valuation = value_case(self.cases[year], Dispatcher(), signed=self.signed)
        except InputError as error:
            raise InputError(*(_on_years([year], problem) for problem in error.messages)) from None
        by_design = list(price_advice(self.cases[year]))  # that one year serves the whole life
        advice = [note for note in valuation.advice if note not in by_design]
        return valuation.figures, [*advice, *valuation.remarks.values()]


def _on_years(years: Sequence[object], message: Text) -> Message:
    return msg("On the prices of {years}: {message}", years=listed(map(str, years)), message=message)


def _real_years(project: Project, notes: list[Message]) -> dict[int, Series]:
    """Those of the price history or, without one, of the prices."""
    name = "price_history" if "price_history" in project.series else "price"
    series, zone = project.series[name], project.site.timezone
    by_clock = (_calendar_years(series, other) for other in (zone, *_CLOCKS))
    years = max([*by_clock, _years_from_its_start(series, zone)], key=len)
    if len(years) < (1 if name == "price_history" else 2):
        raise InputError(at(series.source, _too_few_years(name, series, zone)))
    if name == "price":
        notes.append(msg("There is no price_history series, so the years of the price series are taken as real."))
    left_out_s = (series.timeline.steps - sum(year.timeline.steps for year in years.values())) * series.timeline.step_s
    if days := round(left_out_s / DAY_S):
        cause = plural(
            "{count} day is in no whole year, and is left out.",
            "{count} days are in no whole year, and are left out.",
            days,
        )
        notes.append(at(series.source, cause))
    return years


def _too_few_years(name: str, series: Series, zone: str) -> Message:
    if name == "price_history":
        return msg(
            "a backtest needs whole years of past prices, and price_history has only {span}. Add the rest of a year.",
            span=series.timeline.span(zone),
        )
    return msg(
        "a backtest needs whole years of past prices, and there is no price_history series. On the Prices sheet, head "
        'two empty columns "time ({zone})" and "price_history", in the row of the other headers. Under them, paste '
        "one or more real years, oldest first. Or press Import data and pick the files of two or more years at once: "
        "they replace price, so the base case changes too. In a terminal, pass --series price_history=FILE for each "
        "file or folder.",
        zone=zone,
    )


def _calendar_years(series: Series, zone: str) -> dict[int, Series]:
    axis = series.timeline
    first, last = (int(clock(instant_s, zone)[:4]) for instant_s in (axis.start_s, axis.end_s))
    spans = {year: (year_start_s(year, zone), year_start_s(year + 1, zone)) for year in range(first, last)}
    return {year: series.during(*span) for year, span in spans.items() if _covers(series, *span)}


def _years_from_its_start(series: Series, zone: str) -> dict[int, Series]:
    """As from July to June. Each goes by the year in which its middle lies."""
    axis = series.timeline
    spans = pairwise(axis.start_s + step * axis.step_s for step in axis.whole_years(zone))
    return {int(clock((start_s + end_s) // 2, zone)[:4]): series.during(start_s, end_s) for start_s, end_s in spans}


def _covers(series: Series, start_s: int, end_s: int) -> bool:
    return series.timeline.start_s <= start_s and end_s <= series.timeline.end_s


def _has_year_of(series: Series | None, prices: Series) -> bool:
    """Give or take a day, since a year of weather mostly begins at midnight in UTC."""
    return series is not None and _covers(series, prices.timeline.start_s + DAY_S, prices.timeline.end_s - DAY_S)


def _without_a_view(project: Project, notes: list[Message]) -> Project:
    """Shaped to a curve, every real year would earn what the curve says. The calendar, and so the tax, is kept."""
    stated = [key for key in INPUTS if key.startswith(_VIEW_OF_PRICES) and not project.is_default(key)]
    if stated:
        note = msg(
            "Each real year is taken as it was, at year-0 prices. Only the base case has these: {keys}.",
            keys=listed(map(Key, stated)),
        )
        notes.append(note)
    neutral: dict[str, Value] = {key: INPUTS[key].default for key in stated}
    if project.has_reserve and project.prices.terms == "nominal":
        # Those of reserve stay in the money of each year, so the real years' prices are inflated by an index.
        inflated = tuple(map(project.price_index, range(1, project.horizon_years + 1)))
        neutral |= {"prices.terms": "nominal", "prices.level_by_year": inflated}
    neutral["debt.sizing_scenario"] = ""  # the loan is signed already
    return project.with_values(neutral | {"finance.first_year": project.planned_start.year})


def _on_year(project: Project, prices: Series) -> Project:
    """With the weather of the same year, where there is a history of it."""
    series: dict[str, Series | None] = {"price": prices}
    sources: dict[str, Value] = {}
    for name, history in _WEATHER.items():
        if name in project.assets and _has_year_of(project.series.get(history), prices):
            series[name], sources[f"{name}.source"] = project.series[history], name
    # Against another year's forecast or intraday prices, the battery would trade on differences that never were.
    series |= {name: None for name in _tied_to_prices(project) if not _has_year_of(project.series[name], prices)}
    return project.with_values(sources).with_series(**series)


def _tied_to_prices(project: Project) -> list[str]:
    return [name for name in project.series_needed if name != "price" and SERIES[name].unit == SERIES["price"].unit]


def _on_the_other_series(project: Project, cases: dict[int, Project]) -> Iterator[Message]:
    """Which series are not of the same year as the prices, and which history seems to be of another plant."""
    for name in dict.fromkeys(name for case in cases.values() for name in case.series_needed):
        lacking = [
            year
            for year, case in cases.items()
            if name in case.series_needed and not _has_year_of(case.series[name], case.series["price"])
        ]
        if lacking:
            note = msg("The {name} series does not cover them, so its nearest year stands in.", name=name)
            history = next(
                (history for own, history in _WEATHER.items() if name == getattr(project, f"{own}_source")), None
            )
            cure = history and msg("To pair each year with its own weather, give a {name} series.", name=history)
            yield _on_years(lacking, joined([note, cure]))
    for name in _tied_to_prices(project):
        if lacking := [year for year, case in cases.items() if name not in case.series]:
            yield _on_years(lacking, msg("The {name} series does not cover them, and is left out.", name=name))
    for name, history in _WEATHER.items():
        paired = [case for case in cases.values() if _has_year_of(case.series.get(history), case.series["price"])]
        if name in project.assets and paired and (own := float(project.profiles().values[name].mean())):
            ratio = float(np.mean([case.profiles().values[name].mean() for case in paired])) / own
            if abs(ratio - 1) > _OTHER_PLANT:
                cause = msg(
                    "its mean is {ratio:.0%} of the project's own output. If it is of another plant or of a whole "
                    "market, so are the backtest's yields.",
                    ratio=ratio,
                )
                yield at(project.series[history].source, cause)
