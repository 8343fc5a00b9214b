"""Warnings about projects that can be run, but are probably not what the user meant."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hybridstor.model.dispatch.checks import broken_warranty
from hybridstor.model.errors import InputError, counted
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.statements import assets, cash_flow, cover, operation
from hybridstor.model.finance.statements import debt as loan
from hybridstor.model.operation.conditions import dispatch_problem
from hybridstor.model.operation.outcome import Operation
from hybridstor.model.project.declare import as_text
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.inputs.site import Site
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import BAND, HISTORIES, Series
from hybridstor.model.project.timeline import DAY_S, HOUR_S, clock
from hybridstor.model.resource.sample_year import is_sample

# From the east of each zone to its west, with a margin for modules that do not face south.
_SOLAR_NOON_UTC_H = {"Europe/Madrid": (11.55, 13.1), "Europe/Lisbon": (11.9, 13.2), "Atlantic/Canary": (12.4, 13.7)}


def require_assets(project: Project) -> None:
    if not project.can_be_valued:
        raise InputError(
            f"{project.where('battery.power_mw')}: the project has no assets. Give the battery a power and a duration, "
            f"or fill in {project.where('pv.capacity_mw')} or {project.where('wind.capacity_mw')}."
        )


def series_advice(project: Project) -> Iterator[str]:
    """What is the same for all the cases of a project that use the same series."""
    yield from project.notes
    yield from project.profiles().notes
    yield from sample_advice(project)
    unused = (
        name
        for name, one in project.series.items()
        if name not in (*project.series_needed, *HISTORIES, *BAND) and not is_sample(name, one.values)
    )
    if names := ", ".join(unused):
        yield f"These series are there, but nothing in the project uses them: {names}."
    if project.dispatch.foresight == "forecast" and "price_forecast" not in project.series:
        yield "There is no price_forecast series, so each day is planned on the prices of the day before."
    prices = project.series["price"]
    if len(prices.values) >= 24 and 0 < np.abs(prices.values).max() < 1:
        yield f"{prices.source}: every price is below 1 EUR/MWh. If they are in EUR/kWh, multiply them by 1,000."


def sample_advice(project: Project) -> Iterator[str]:
    for name in (name for name in project.series_needed if name in project.series):
        if is_sample(name, project.series[name].values):
            yield f"The {name} series is the template's generated sample, not real data. Replace it with your own."
        if name in ("pv", "irradiance", "ghi"):
            yield from _sun_advice(project.series[name], project.site)


def _sun_advice(series: Series, site: Site) -> Iterator[str]:
    """The sun is a clock: sunshine whose middle is not at solar noon has been given the wrong time zone."""
    axis = series.timeline
    hours = (axis.starts_s() % DAY_S + axis.step_s / 2) / HOUR_S
    season = np.cos(2 * np.pi * (axis.starts_s() / DAY_S / 365.2425 - 0.04))  # 1 in mid-January
    weights = [series.values * in_season for in_season in (season > 0.7, season < -0.7)]
    noons_h = _SOLAR_NOON_UTC_H.get(site.timezone)
    if site.longitude is not None and abs(site.longitude) < 45:
        noons_h = 12 - site.longitude / 15 - 0.65, 12 - site.longitude / 15 + 0.65
    if not noons_h or not all(weight.sum() > 0 for weight in weights):
        return
    winter_h, summer_h = (float(np.average(hours, weights=weight)) for weight in weights)
    if abs(summer_h - winter_h) > 0.65 or not all(noons_h[0] <= hour <= noons_h[1] for hour in (winter_h, summer_h)):
        yield (
            f"{series.source}: the middle of the day's sunshine is at {winter_h:.1f} h UTC in winter and "
            f"{summer_h:.1f} h in summer, which is not solar noon. Check the clock of its times: PVGIS's are UTC."
        )


def input_advice(project: Project) -> Iterator[str]:
    battery = project.battery
    if battery.modules and not battery.is_present and (battery.power_mw or battery.energy_mwh):
        lacking = "duration or energy" if battery.power_mw else "power"
        yield f"The battery has no {lacking}, so it is left out."
    if "tank" not in project.assets and (project.electrolyser.is_present or project.fuel_cell.is_present):
        yield "Hydrogen needs an electrolyser, a tank and a fuel cell. One is missing, so all are left out."
    if battery.strategy == "self_consumption" and not project.has_load:
        yield "The strategy is self_consumption and there is no load, so the storage never discharges."
    if (
        project.workbook.units == "kw"
        and "load" in project.series
        and not re.search(r", in [kMG]?Wh?\b", project.series["load"].origin)
    ):
        yield "The load series has no unit in its header, and was taken as MW. If it is in kW, head it load (kW)."
    if project.load.household_mwh and "load" in project.series:
        yield "The load series is used in place of the household's demand."
    if project.has_load and (project.ppa.share or project.guarantees.price_per_mwh):
        yield "The PPA and the guarantees are also paid on the generation that the site consumes itself."
    shaves = (project.dispatch.foresight, battery.strategy) == ("perfect", "optimal") or project.tariff.contracted_mw
    if project.tariff.power_price_per_kw_year and project.has_storage and not shaves:
        yield (
            "This dispatch ignores the charges on peak power. Only optimal dispatch with perfect foresight shaves them."
        )
    generators = [name for name in ("pv", "wind") if name in project.assets]
    if battery.is_present and not generators and (not battery.grid_charging or battery.strategy != "optimal"):
        yield "The battery may not charge from the grid and the site has no generation, so it never charges."
    if (site := project.site).export_limit_mw and generators and len(project.assets) > 1:
        first = min(
            (getattr(project, name) for name in generators), key=lambda asset: (asset.build_year, -asset.size_mw)
        )
        if first.size_mw < site.permit_share * site.export_limit_mw:
            yield (
                f"The first generator has {first.size_mw:g} MW, less than {site.permit_share:.0%} of the export limit. "
                "In Spain, the technology that holds the permit must keep that share (RD 1183/2020, art. 27)."
            )
    if idle := [
        str(ASSETS[name]) for name, asset in project.assets.items() if asset.age(project.dispatch.year) is None
    ]:
        yield (
            f"The dispatch shown is of year {project.dispatch.year}, without: {', '.join(idle)}. dispatch.year "
            f"picks another."
        )


def operation_advice(project: Project, operation: Operation) -> Iterator[str]:
    battery, problem, schedule = project.battery, operation.problem, operation.schedule
    if len(short := np.flatnonzero(schedule.unmet_mw > 1e-9)):
        first = clock(operation.conditions.profiles.timeline.starts_s()[short[0]], project.site.timezone)
        yield (
            f"{schedule.unmet_mw.sum() * problem.step_h * 1000:,.0f} kWh of the load goes unmet, in "
            f"{counted(len(short), 'step')}, the first at {first}, "
            "because of the limit on imports. It is costed as if it were bought."
        )
    if problem.export_limit_mw and not project.tariff.add_market_price and (operation.price > operation.buy).any():
        yield "In some steps the market pays more than the tariff charges. Dispatch values exports there at the tariff."
    if operation.conditions.hydrogen and battery.strategy == "optimal":
        yield from _minimum_load_advice(operation)
    if operation.hours and not battery.time_of_use_hours:
        yield f"The best hours for the time-of-use rule are {as_text(operation.hours)}, and were used."
    if battery.strategy != "optimal" and problem.stores:
        problem = dispatch_problem(project, operation.conditions, operation.price)
        if limit := broken_warranty(problem, problem.stores[0], operation.schedule.stores[0]):
            yield f"The rule breaks {limit}. Only optimal dispatch keeps to a warranty."


def _minimum_load_advice(operation: Operation) -> Iterator[str]:
    """The optimum with no minimum load is a bound. The same schedule cut back to respect it is one that can be run."""
    from hybridstor.model.dispatch.rules import follow  # numba is slow to load

    store, flows = operation.problem.stores[-1], operation.schedule.stores[-1]
    pairs = (flows.charge_mw, store.min_charge_mw), (flows.discharge_mw, store.min_discharge_mw)
    if steps := sum(
        np.count_nonzero((power_mw > 1e-9) & (power_mw < least_mw * (1 - 1e-6))) for power_mw, least_mw in pairs
    ):
        kept = follow(operation.problem, [one.discharge_mw - one.charge_mw for one in operation.schedule.stores])
        gap = operation.totals().margin - replace(operation, schedule=kept).totals().margin
        yield (
            f"Optimal dispatch relaxes the minimum load of the electrolyser and fuel cell, and is below it in "
            f"{counted(int(steps), 'step')}. Switching them off there would cost {max(gap, 0):,.0f} EUR more; "
            f"the true optimum lies between."
        )


def value_advice(project: Project, accounts: Accounts) -> Iterator[str]:
    debt = project.debt
    for name, asset in project.assets.items():
        if not accounts.value(assets.cost.of(name)):
            yield (
                f"{project.where(f'{name}.capex_per_{asset.size_unit}')}: this asset has no CAPEX, so it is "
                f"valued as if free."
            )
    yield from _price_advice(project)
    if len(short := np.flatnonzero(accounts[operation.unmet_mwh] > 1e-9)):
        yield (
            f"Some load goes unmet in {counted(len(short), 'year')}: {accounts[operation.unmet_mwh].sum() * 1000:,.0f} kWh in all."
        )
    if len(worn := np.flatnonzero((accounts[assets.running.of("battery")] > 0) & (accounts[operation.health] == 0))):
        yield f"The battery is worn out from year {worn[0]}, before the end of its life."
    for key in ("tolling.price_per_kw_year", "floor.price_per_kw_year", "capacity.price_per_kw_year"):
        if project.value(key) and not project.battery.is_present:
            yield f"{project.where(key)}: this is paid for a battery, and there is none."
    if project.ppa.price_per_mwh and not (project.ppa.share or project.ppa.baseload_mw):
        yield f"{project.where('ppa.share')}: the PPA has a price, but nothing is sold under it."
    if debt.interest_rate and not debt.tenor_years:
        yield f"{project.where('debt.tenor_years')}: empty, so there is no debt."
    if debt.tenor_years and not debt.interest_rate and accounts.value(loan.debt):
        yield f"{project.where('debt.interest_rate')}: the debt bears no interest."
    if len(short := np.flatnonzero((accounts[cash_flow.cfads] < 0) & (accounts[loan.repaying] > 0))):
        yield (
            f"CFADS is negative in {counted(len(short), 'year')} of the loan, first year {short[0]}. Shareholders "
            f"must cover it."
        )
    if accounts.value(loan.debt) and np.nanmin(accounts[cover.dscr]) < (least := debt.target_dscr or 1) - 1e-6:
        yield f"The DSCR falls below {least:g}."


def _price_advice(project: Project) -> Iterator[str]:
    count, years = len(project.years()), project.horizon_years
    skipped = project.first_calendar_year - project.price_calendar_year
    left = min(max(count - skipped, 1), count - min(skipped, 0))
    if count > 1 and not 0 <= skipped < count:
        yield f"{project.where('finance.first_year')}: the prices do not cover this year, so their nearest stands in."
    if left < years and project.prices.terms == "nominal":
        yield (
            f"The nominal prices cover {counted(left, 'year')}; the last is repeated to year {years} with no inflation."
        )
    elif count > 1 and left < years:
        yield f"The prices cover {counted(left, 'year')}; the last is repeated up to year {years}."
    elif left > years:
        yield f"The prices cover {left} years; the project lasts {counted(years, 'year')} and uses no more."
    if count > 1 and (project.prices.level_by_year or project.prices.spread_by_year):
        yield "The price indices are applied on top of prices that already change by year."
