"""The ways in which inputs and series, each good alone, fail to fit together."""

import math
from collections.abc import Iterator, Set
from operator import eq
from typing import NamedTuple

from hybridstor.language import Amount, Message, at, msg
from hybridstor.model.errors import Problems
from hybridstor.model.project.calendar import MONTHS
from hybridstor.model.project.inputs.demand import TARIFF_PERIODS
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import IN_PLACE_OF, no_series
from hybridstor.model.resource.outputs import hub_factor, pv_series, wind_series
from hybridstor.model.resource.price_curve import part_years, table_faults


class Conflict(NamedTuple):
    """The input to blame, and why. It is not reported if one that it `rests_on` was itself refused."""

    key: str
    cause: Message | ValueError
    rests_on: tuple[str, ...] = ()


def check_project(project: Project, *, whole_years: bool = False, unusable: Set[str] = frozenset()) -> None:
    """Raise `InputError` with every conflict, and whatever is missing from the series.

    `unusable` names the inputs and series already refused, so that their absence is not reported too.
    """
    problems = Problems()
    found = list(conflicts(project))
    for key, cause, rests_on in found:
        if unusable.isdisjoint((key, *rests_on)):
            problems.add(at(project.where(key), cause))
    missing = [name for name in project.series_needed if name not in project.series]
    for name in missing:
        if unusable.isdisjoint((name, *IN_PLACE_OF.get(name, ()))):
            problems.add(no_series(name, project.places.get(name), project.sheet_names))
    can_derive = not any(conflict.key.startswith(("wind.", "site.", "ev.")) for conflict in found)
    if can_derive and not missing and "price" not in unusable:
        with problems.gathering():
            project.profiles()
    if whole_years and "price" in project.series:
        with problems.gathering():
            project.require_whole_years()
    problems.raise_any()


def conflicts(project: Project) -> Iterator[Conflict]:
    yield from _battery(project)
    yield from _markets_and_grid(project)
    about_wind = list(_wind(project))
    yield from about_wind
    if project.pv.is_present and pv_series(project.pv, project.series)[0] == "ghi":
        for key in ("site.latitude", "site.longitude"):
            if project.value(key) is None:
                yield Conflict(key, msg("empty, but the sun's position is needed to use horizontal irradiance."))
    yield from _contracts_and_tax(project)
    yield from _demand(project)
    yield from _curve(project, has_length=not about_wind)
    yield from _periods(project)
    yield from _cost_lines(project)
    if not about_wind and project.assets:  # a farm in conflict has no known size, nor the project a known length
        yield from _timing(project)


def _battery(project: Project) -> Iterator[Conflict]:
    battery = project.battery
    if battery.duration_h is not None and battery.energy_mwh is not None:
        implied_mwh = battery.power_mw * battery.duration_h
        if not math.isclose(implied_mwh, battery.energy_mwh):
            cause = msg(
                "{stated:,.10g} is not the {implied:,.10g} that the power and {duration} give. Empty one of the two.",
                stated=Amount(battery.energy_mwh, "MWh"),
                implied=Amount(implied_mwh, "MWh"),
                duration=project.where("battery.duration_h"),
            )
            yield Conflict("battery.energy_mwh", cause, ("battery.power_mw",))
    if battery.initial_fraction is not None and battery.initial_fraction < battery.floor_fraction:
        cause = msg(
            "{initial:.1%} is below the floor of {floor:.1%}. Raise it, or leave it empty to start at the floor.",
            initial=battery.initial_fraction,
            floor=battery.floor_fraction,
        )
        yield Conflict("battery.initial_fraction", cause)
    if hours := battery.time_of_use_hours:
        turns = sum(later < earlier for earlier, later in zip(hours, (*hours[1:], hours[0]), strict=True))
        if len(hours) != 4 or turns != 1 or any(hour % 1 for hour in hours):
            cause = msg("give four whole hours in the order of the clock, as in 0; 10; 14; 20.")
            yield Conflict("battery.time_of_use_hours", cause)
    years, life = len(battery.health_by_year or ()), battery.life_years
    if years and (battery.calendar_fade_per_year or battery.fade_per_1000_cycles):
        cause = msg("the supplier's table includes ageing. Empty it, or the two ageing inputs.")
        yield Conflict("battery.health_by_year", cause)
    if battery.renewal != "none" and not 0 < battery.renew_below < battery.state_of_health:
        cause = msg("to {renewal} cells, state a health above 0 and below the first one.", renewal=battery.renewal)
        yield Conflict("battery.renew_below", cause)
    if 0 < years < life and battery.renewal != "replace":
        cause = msg("it has {years} years, and the battery's life is {life:g}. Complete it.", years=years, life=life)
        yield Conflict("battery.health_by_year", cause, ("battery.life_years",))


def _markets_and_grid(project: Project) -> Iterator[Conflict]:
    for key in ("afrr.up_price_by_month", "afrr.down_price_by_month"):
        if isinstance(prices := project.value(key), tuple) and len(prices) != 12:
            cause = msg("there are {count} values. Give one for each month, from January.", count=len(prices))
            yield Conflict(key, cause)
    for key in ("grid.curtailed_hours", "grid.interrupted_hours"):
        if isinstance(hours := project.value(key), tuple) and (len(hours) % 2 or any(map(eq, hours[::2], hours[1::2]))):
            yield Conflict(key, msg("give pairs of hours, from and until, as in 10; 17."))
    if project.battery.is_present and project.battery.coupling == "dc":
        if not (project.pv.is_present and project.pv.dc_ac_ratio):
            cause = msg("dc shares the PV plant's inverters. State pv.capacity_mw and pv.dc_ac_ratio, or choose ac.")
            yield Conflict("battery.coupling", cause, ("pv.capacity_mw", "pv.dc_ac_ratio"))
        elif project.pv.build_year > project.battery.build_year:
            cause = msg("dc shares the PV plant's inverters, which are built after the battery. Choose ac.")
            yield Conflict("battery.coupling", cause, ("pv.build_year", "battery.build_year"))
        if project.tank.is_present:
            yield Conflict("battery.coupling", msg("dc needs the battery to be the only storage. Choose ac."))


def _wind(project: Project) -> Iterator[Conflict]:
    wind = project.wind
    if not (wind.capacity_mw or wind.turbines):
        return
    names = wind_series(wind, project.series)
    uses_speeds = names != ("wind",)
    if uses_speeds or wind.turbines or wind.whole_turbines:
        try:
            turbines_mw = (wind.turbines or 0) * wind.curve.rated_kw / 1000
        except ValueError as error:
            key = "wind.curve_speed_m_s" if wind.curve_speed_m_s and not wind.turbine else "wind.turbine"
            yield Conflict(key, error, ("wind.turbine", "wind.curve_speed_m_s", "wind.curve_power_kw"))
        else:
            if wind.turbine and wind.curve_power_kw:
                yield Conflict("wind.turbine", msg("there is also a power curve of your own. Empty one of the two."))
            if wind.turbines and wind.capacity_mw and not math.isclose(wind.capacity_mw, turbines_mw):
                power = Amount(turbines_mw, "MW")
                cause = msg("they make {power:,.10g}, not the capacity stated. Empty one of the two.", power=power)
                yield Conflict("wind.turbines", cause)
    if uses_speeds:
        try:
            hub_factor(wind)
        except ValueError as error:
            yield Conflict("wind.hub_height_m", error, ("wind.measured_height_m", "wind.roughness_m"))
    for key in ("wind.weibull_k", "wind.weibull_c_m_s"):
        if not names and project.value(key) is None:
            yield Conflict(key, msg("empty, but generating a year of wind needs both k and c."))


def _contracts_and_tax(project: Project) -> Iterator[Conflict]:
    wacc, tax, ppa = project.wacc, project.tax, project.ppa
    if wacc.cost_of_equity is not None and wacc.debt_share > 0 and wacc.cost_of_debt is None:
        yield Conflict("wacc.cost_of_debt", msg("empty, but the WACC has a share of debt. State its cost."))
    if (ppa.share or ppa.baseload_mw) and not ppa.price_per_mwh:
        yield Conflict("ppa.price_per_mwh", msg("empty, but energy is sold under the PPA. State its price."))
    if (
        ppa.share
        and ppa.settled_at == "meter"
        and project.has_load
        and project.has_storage
        and project.battery.grid_charging
    ):
        cause = msg(
            "the meter cannot tell what storage imports from what the load does. Turn off battery.grid_charging."
        )
        yield Conflict("ppa.settled_at", cause)
    is_traded_by_another = project.tolling.price_per_kw_year or project.floor.price_per_kw_year
    if ppa.share and ppa.settled_at == "meter" and is_traded_by_another and project.battery.is_present:
        cause = msg(
            "the meter counts the battery's energy, which is also under a toll or a floor, so it would be sold twice. "
            "Choose generator."
        )
        yield Conflict("ppa.settled_at", cause)
    if project.tolling.price_per_kw_year and project.floor.price_per_kw_year:
        cause = msg("the battery is also under a tolling agreement. Keep one of the two.")
        yield Conflict("floor.price_per_kw_year", cause)
    years = tax.from_year or ()
    if sorted(set(years)) != list(years):
        yield Conflict("tax.from_year", msg("the years must rise. Sort the table."))
    for name in ("generation_rate_by_year", "rate_by_year"):
        rates = getattr(tax, name)
        if rates and len(rates) != len(years):
            counts = {"rates": len(rates), "years": len(years)}
            cause = msg("there are {rates} rates for the {years} years of tax.from_year.", **counts)
            yield Conflict(f"tax.{name}", cause, ("tax.from_year",))


def _curve(project: Project, *, has_length: bool) -> Iterator[Conflict]:
    faults = table_faults(project.curve)
    if not faults and project.curve.month and has_length and project.has_calendar:
        first = project.first_calendar_year
        faults = part_years(project.curve, first, first + project.horizon_years - 1)
    for name, cause in faults:
        yield Conflict(f"curve.{name}", cause, ("curve.year", "curve.month"))


def _demand(project: Project) -> Iterator[Conflict]:
    tariff = project.tariff
    energy, power = TARIFF_PERIODS[tariff.name]
    needed = {"energy_price_per_mwh": energy, "power_price_per_kw_year": power, "contracted_mw": power}
    for name, periods in needed.items():
        values = getattr(tariff, name)
        if values is not None and len(values) != periods:
            counts = {"count": len(values), "periods": periods}
            cause = msg("there are {count} values, and the tariff {name} needs {periods}.", name=tariff.name, **counts)
            yield Conflict(f"tariff.{name}", cause, ("tariff.name",))
    if not (tariff.add_market_price or tariff.adder_per_mwh or tariff.energy_price_per_mwh):
        yield Conflict("tariff.energy_price_per_mwh", msg("empty, and without the market price energy would be free."))
    for day in ("winter_weekday", "winter_weekend", "summer_weekday", "summer_weekend") if project.ev.chargers else ():
        count = len(getattr(project.ev, day) or ())
        if count != 24 and (count or day == "winter_weekday"):
            cause = msg("there are {count} values. Give the cars that arrive in each of the 24 hours.", count=count)
            yield Conflict(f"ev.{day}", cause)
    if project.tank.is_present and (project.tolling.price_per_kw_year or project.floor.price_per_kw_year):
        cause = msg("a tolling agreement or a floor needs the battery to be the only storage.")
        yield Conflict("tank.energy_mwh", cause)


def _periods(project: Project) -> Iterator[Conflict]:
    finance, debt = project.finance, project.debt
    if finance.periods_per_year == 3:
        yield Conflict("finance.periods_per_year", msg("give 1, 2 or 4."))
    if spending := finance.spending_by_month:
        if len(spending) != debt.construction_months:
            counts = {"shares": len(spending), "months": debt.construction_months}
            cause = msg("there are {shares} shares, and debt.construction_months is {months:g}.", **counts)
            yield Conflict("finance.spending_by_month", cause, ("debt.construction_months",))
        elif abs(sum(spending) - 1) > 0.001:
            cause = msg("the shares add up to {total:.1%}. Make them 100%.", total=sum(spending))
            yield Conflict("finance.spending_by_month", cause)


def _cost_lines(project: Project) -> Iterator[Conflict]:
    for table in ("capex", "opex"):
        for number, (name, asset, terms) in enumerate(getattr(project, table).lines, 1):
            if terms and not name:
                yield Conflict(
                    f"{table}.name", msg("row {number} of the table has no name. Give it one.", number=number)
                )
            for term in ("year", "first_year", "last_year"):
                if terms.get(term, 0) % 1:
                    yield Conflict(f"{table}.{term}", at(name, "{number:g} is not a whole number.", number=terms[term]))
            if terms.get("depreciation_years", 0) % 1:
                cause = at(name, "{number:g} is not a whole number.", number=terms["depreciation_years"])
                yield Conflict("capex.depreciation_years", cause)
            if terms.get("first_year", 0) > terms.get("last_year", math.inf):
                yield Conflict("opex.last_year", at(name, "its last year is before its first."))
            if asset in ("pv", "wind"):
                for term in (term for term in ("cost_per_mwh", "revenue_share", "cost_per_kwh") if terms.get(term)):
                    yield Conflict(f"{table}.{term}", at(name, "this is measured only on the site or the battery."))


def _timing(project: Project) -> Iterator[Conflict]:
    debt, horizon, assets = project.debt, project.horizon_years, project.assets
    for name, asset in assets.items():
        if asset.build_year >= horizon:
            cause = msg("the project ends in year {last}, so this would never run.", last=horizon)
            yield Conflict(f"{name}.build_year", cause)
    if project.dispatch.year > horizon:
        yield Conflict("dispatch.year", msg("the project ends in year {last}.", last=horizon))
    for line in project.capex.lines:
        if project.year_paid(line) >= horizon:
            yield Conflict("capex.year", at(line.name, "the project ends in year {last}.", last=horizon))
    if debt.tenor_years is None:
        if debt.max_gearing != 0 and (
            debt.target_dscr or debt.contracted_dscr or debt.merchant_dscr or debt.max_gearing
        ):
            cause = msg("empty, but the debt has a size. State its tenor, or set the gearing to 0.")
            yield Conflict("debt.tenor_years", cause)
        return
    repaid_year = project.drawdown_year + debt.tenor_years
    if repaid_year > horizon:
        cause = msg("it ends in year {year}, after the project's last, year {last}.", year=repaid_year, last=horizon)
        yield Conflict("debt.tenor_years", cause, tuple(f"{name}.life_years" for name in assets))
    period_months = MONTHS // project.finance.periods_per_year
    if debt.grace_months % period_months or debt.grace_months >= MONTHS * debt.tenor_years:
        cause = msg("give whole periods of {months} months, and less than the tenor.", months=period_months)
        yield Conflict("debt.grace_months", cause, ("finance.periods_per_year",))
    if debt.is_sculpted and debt.target_dscr is None and not (debt.contracted_dscr and debt.merchant_dscr):
        yield Conflict("debt.target_dscr", msg("empty, but sculpted debt is sized on it. State it."))
    if not debt.is_sculpted and debt.max_gearing is None:
        cause = msg("empty, but an annuity is sized on it. State it.")
        yield Conflict("debt.max_gearing", cause, ("debt.target_dscr",))
    if debt.drawdown_year is not None and all(asset.build_year != debt.drawdown_year for asset in assets.values()):
        yield Conflict("debt.drawdown_year", msg("nothing is built in this year, so there is nothing to fund."))
