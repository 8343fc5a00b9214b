"""Warnings about reserve, the intraday market, the shared inverter and the solver's gap."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from hybridstor import language
from hybridstor.language import Amount, Message, joined
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.statements import contracts, markets, revenues
from hybridstor.model.operation.prices import index_in, yearly_profiles
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project
from hybridstor.model.project.scenario import in_the_scenario
from hybridstor.model.project.series import GRID_LIMITS, RESERVE_PRICES
from hybridstor.studies.shared.severity import Severity, graded

# The cases of a study mostly get the same advice, which is then made only once.
at, msg = lru_cache(256)(language.at), lru_cache(256)(language.msg)
_MARKET_MW = 1200.0  # of secondary reserve that Spain buys each way
_LARGE_IN_THE_MARKET, _LARGE_IN_THE_INCOME = 0.05, 0.25
_FALLEN = 0.9  # of its first level, below which a price is taken to have fallen
_USUAL_GAP = 0.001


def market_advice(project: Project) -> Iterator[Message]:
    if project.has_reserve:
        yield from _on_reserve(project)
    if project.battery.is_present and project.battery.coupling == "dc":
        yield from _on_the_inverter(project)
    if "price_intraday" in project.trading_series and project.has_storage and project.dispatch.foresight != "forecast":
        yield msg(
            "Intraday prices are taken as known beforehand, and any amount as traded at them, so that revenue is the "
            "most that this market could pay. With dispatch.foresight set to forecast, they are not known."
        )
    for name in GRID_LIMITS if project.workbook.units == "kw" else ():
        if name in project.series and not project.series[name].unit_stated:
            yield msg(
                "The {name} series has no unit, and was taken as MW. If it is in kW, head it {name} (kW).",
                name=name,
            )


def _on_reserve(project: Project) -> Iterator[Message]:
    battery, site = project.battery, project.site
    most_mw = min(project.afrr.max_share * battery.size_mw, site.export_limit_mw or np.inf)
    if most_mw > _LARGE_IN_THE_MARKET * _MARKET_MW:
        cause = msg(
            "the battery sells up to {power:,.0f} of reserve, and Spain buys about {market:,.0f} each way. At that "
            "size it would lower the price, which is not modelled. Lower this, or the prices.",
            power=Amount(most_mw, "MW"),
            market=Amount(_MARKET_MW, "MW"),
        )
        yield at(project.where("afrr.max_share"), cause)
    for key in ("battery.balancing_income_per_year", "battery.balancing_per_kw_year"):
        if project.value(key):
            yield at(project.where(key), "this is added to what reserve earns. If it stands for reserve, empty it.")
    if project.prices.terms == "nominal" and project.finance.inflation and project.curve.baseload_per_mwh:
        yield at(
            project.where("prices.terms"),
            "the curve is nominal, so the prices of reserve are too, and get no inflation. If they are real, put it "
            "into afrr.level_by_year.",
        )
    if site.import_limit_mw == 0 and project.afrr.is_priced("down", project.series):
        yield at(
            project.where("site.import_limit_mw"),
            "at 0, no downward reserve is sold. If the battery only may not charge from the grid, empty this and set "
            "battery.grid_charging to no.",
        )


def _on_the_inverter(project: Project) -> Iterator[Message]:
    battery, where = project.battery, project.where("battery.coupling")
    inverter_mw = project.pv.size_mw / (project.pv.dc_ac_ratio or 1)
    if max(battery.size_mw, battery.modules * (battery.charge_power_mw or 0)) > inverter_mw * (1 + 1e-9):
        power = Amount(inverter_mw, "MW")
        yield at(where, "the battery's power is cut to the {power:,.4g} of the inverters that it shares.", power=power)
    if not project.profiles().values["pv_clipped"].any():
        yield at(
            where,
            "the PV output never exceeds the inverters, so there is nothing to recover. If the series is already "
            "clipped, give the output before the inverters.",
        )


def intraday_clock_advice(project: Project) -> Iterator[Message]:
    """Intraday prices follow the day-ahead's closely. On another clock they seem to offer large spreads."""
    profiles = project.profiles()
    if "price_intraday" not in profiles.values or profiles.timeline.steps < 7 * profiles.timeline.steps_a_day:
        return
    price, intraday = profiles.values["price"], profiles.values["price_intraday"]
    steps_an_hour = round(1 / profiles.timeline.step_h)
    distance = {hours: np.abs(np.roll(intraday, hours * steps_an_hour) - price).mean() for hours in (0, 1, -1, 2, -2)}
    if distance[nearest := min(distance, key=distance.__getitem__)] < 0.9 * distance[0]:
        cause = msg("moved by {hours:+d} h, these prices fit the day-ahead's better.", hours=nearest)
        cure = msg("Check the clock of their times: a wrong one inflates the intraday revenue.")
        yield at(project.series["price_intraday"].source, joined([cause, cure]))


def scenario_price_advice(project: Project) -> Iterator[Message]:
    """Any scenario may size the loan or be drawn, so this is told whichever is run."""
    tied = [name for name in ("price_intraday", "price_forecast") if name in project.series_needed]
    for scenario in project.scenarios:
        own = project.by_scenario[scenario].series
        for name in (name for name in tied if "price" in own and name not in own):
            cause = msg(
                "it has its own prices but the base case's {name}, so dispatch acts on differences that never were. "
                "Give it its own, or change its prices by a curve or by prices.level.",
                name=name,
            )
            yield graded(Severity.UNSOUND, in_the_scenario(scenario, cause))


def lasting_reserve_advice(project: Project, accounts: Accounts) -> Iterator[Message]:
    """Under a toll the price of reserve is the offtaker's risk, and under a floor partly so."""
    if not project.has_reserve or _reserve_prices_fall(project):
        return
    tolled = accounts[contracts.tolling_on] * bool(project.tolling.price_per_kw_year)
    given_up = accounts[contracts.floor_on] * bool(project.floor.price_per_kw_year) * (1 - project.floor.upside_share)
    own_share = 1 - tolled - given_up
    reserve, income = float(accounts[markets.afrr_revenue] @ own_share), float(accounts[revenues.storage_income].sum())
    if income > 0 and reserve > _LARGE_IN_THE_INCOME * income:
        warning = at(
            project.where("afrr.level_by_year"),
            "about {share:.0%} of the battery's income over its life rests on prices of reserve that never fall. The "
            "market is small, and they are expected to fall steeply as batteries are built. State how, here.",
            share=min(round(reserve / income, 1), 1.0),
        )
        yield graded(Severity.UNSOUND, warning)


def _reserve_prices_fall(project: Project) -> bool:
    """By their index, or within a series of several years. A battery that runs for one year needs neither."""
    running = [year for year in range(1, project.horizon_years + 1) if project.battery.age(year) is not None]
    profiles, index = yearly_profiles(project), project.afrr.level_by_year

    def mean_price(year: Profiles) -> float:
        return sum(float(year.values[name].mean()) for name in RESERVE_PRICES if name in year.values) or 1.0

    at_first = mean_price(profiles[0]) * max(index_in(index, 1), 1)
    return len(running) < 2 or mean_price(profiles[running[-1] - 1]) * index_in(index, running[-1]) < _FALLEN * at_first


def gap_advice(gap: float | None) -> Iterator[Message]:
    if gap and gap > _USUAL_GAP:
        yield msg(
            "Dispatch is proved to be within {gap:.1%} of the most that storage could add, and not the usual 0.1%. It "
            "can be run as it is. For the exact optimum, set dispatch.solver to linprog.",
            gap=np.ceil(gap * 1000).item() / 1000,
        )
