"""Warnings about how the prices, their indices and the price curve cover the project's years."""

from collections.abc import Iterator
from functools import lru_cache

from hybridstor import language
from hybridstor.language import Key, Message, joined, listed, plural
from hybridstor.model.operation.prices import is_one_year, price_years
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import RESERVE_PRICES
from hybridstor.model.project.timeline import DAY_S, clock
from hybridstor.model.resource.price_curve import stated_figures
from hybridstor.studies.shared.severity import Severity, graded

# The cases of a study mostly get the same advice, which is then made only once.
at, msg = lru_cache(256)(language.at), lru_cache(256)(language.msg)
_YEAR_S = 365 * DAY_S
_MISS = 0.001  # of the spread index, that is worth a warning


def repeats_one_year(project: Project) -> bool:
    prices = project.prices
    has_a_future = project.has_curve or prices.level_by_year or prices.spread_by_year
    return project.price_years == 1 and project.horizon_years > 1 and not has_a_future


def price_advice(project: Project) -> Iterator[Message]:
    prices = project.prices
    has_indices = prices.level_by_year or prices.spread_by_year
    yield from _series_coverage(project)
    yield from _years_beyond_the_prices(project)
    if project.is_dated:
        yield from _on_the_dates(project)
    if project.has_curve:
        yield from _curve_coverage(project)
    if has_indices and (project.price_years > 1 or project.has_curve):
        yield msg("The price indices are applied on top of prices that already change by year.")
    if prices.spread_by_year:
        yield from _spread_shortfall(project)


def span_advice(project: Project) -> Iterator[Message]:
    """For a dispatch of the prices' whole span."""
    if project.has_curve and project.dispatch.year == 1 and not is_one_year(project, project.profiles()):
        yield msg("The price curve shapes one whole year at a time, so this span is dispatched without it.")


def _series_coverage(project: Project) -> Iterator[Message]:
    count, years = project.price_years, project.horizon_years
    skipped = project.first_calendar_year - project.price_calendar_year
    left = min(max(count - skipped, 1), count - min(skipped, 0))
    if count > 1 and not 0 <= skipped < count:
        yield at(project.where("finance.first_year"), "the prices do not cover this year, so their nearest stands in.")
    if left < years and project.prices.terms == "nominal" and not project.curve.baseload_per_mwh:
        span = {"years": _years(left), "last": years}
        yield msg("The nominal prices cover {years}; the last is repeated to year {last} with no inflation.", **span)
    elif count > 1 and left < years:
        yield msg("The prices cover {years}; the last is repeated up to year {last}.", years=_years(left), last=years)
    elif left > years:
        yield msg(
            "The prices cover {left} years; the project lasts {life} and uses no more.", left=left, life=_years(years)
        )
    elif repeats_one_year(project):
        yield msg(
            "One year's prices, those of {year}, serve the whole life of {life}. To state how they change, give a "
            "price curve.",
            year=project.price_calendar_year,
            life=_years(years),
        )


def _years_beyond_the_prices(project: Project) -> Iterator[Message]:
    """Every series is laid over the span of the prices, so its further years cannot say how things change."""
    prices = project.series["price"].timeline
    for name in project.trading_series:
        own = project.series[name].timeline
        if name != "price_intraday" and own.end_s - max(prices.end_s, own.start_s + _YEAR_S) >= _YEAR_S:
            cause = msg(
                "The {name} series runs to {end}, but only the years that the prices cover are used, or else its "
                "nearest. Give prices for the same years.",
                name=name,
                end=clock(own.end_s - own.step_s, project.site.timezone)[:7],
            )
            cure = msg("Or state how it changes in afrr.level_by_year.") if name in RESERVE_PRICES else None
            yield joined([cause, cure])


def _on_the_dates(project: Project) -> Iterator[Message]:
    if project.price_years > 1 and not project.has_curve:
        prices = project.series["price"]
        # On another clock, a calendar year begins a few hours early.
        if clock(prices.timeline.start_s + DAY_S, project.site.timezone)[5:7] != "01":
            cause = msg(
                "these years do not start in January, so in dated accounts some months take the prices of the year "
                "before or after. Give whole calendar years."
            )
            yield graded(Severity.UNSOUND, at(prices.source, cause))
    if project.start.year > project.planned_start.year:
        indices = ("prices.level_by_year", "prices.spread_by_year", *["afrr.level_by_year"] * project.has_reserve)
        for key in filter(project.value, indices):
            cause = msg(
                "with the delay, its first value is for {year}, not {planned}. If prices will not wait for the "
                "project, start it from the value for {year}.",
                year=project.start.year,
                planned=project.planned_start.year,
            )
            yield at(project.where(key), cause)


def _curve_coverage(project: Project) -> Iterator[Message]:
    """One warning for all the columns that begin, or end, in the same year."""
    first = project.first_calendar_year + project.first_build_year
    last = project.first_calendar_year + project.horizon_years - 1
    unused = {f"{name}_capture_per_mwh" for name in project.curve.captures if name not in project.capture_profiles}
    stated = {name: list(years) for name, years in stated_figures(project.curve).items() if name not in unused}

    def columns(end: int, year: int) -> Message:
        return listed(Key(f"curve.{name}") for name, years in stated.items() if years[end] == year)

    for start in sorted({years[0] for years in stated.values() if years[0] > first}):
        cause = msg(
            "the curve starts in {start} and the project in {first}, so {start} stands in for the years before. See "
            "finance.first_year.",
            start=start,
            first=first,
        )
        yield at(columns(0, start), cause)
    for end in sorted({years[-1] for years in stated.values() if years[-1] < last}):
        cause = msg("the curve ends in {end}, which then holds in real terms up to {last}.", end=end, last=last)
        yield at(columns(-1, end), cause)


def _spread_shortfall(project: Project) -> Iterator[Message]:
    reached = [year.spread_reached for year in price_years(project)]
    if short := [number for number, share in enumerate(reached, 1) if abs(share - 1) > _MISS]:
        cause = msg(
            "the spread cannot be met in {years} without new negative prices. In year {first}, {share:.0%} of it is.",
            years=_years(len(short)),
            first=short[0],
            share=reached[short[0] - 1],
        )
        yield at(project.where("prices.spread_by_year"), cause)


@lru_cache
def _years(count: int) -> Message:
    return plural("{count} year", "{count:,} years", count)
