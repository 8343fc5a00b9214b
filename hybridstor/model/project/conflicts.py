"""The ways in which inputs, each good alone, contradict each other."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from hybridstor.model.project.inputs.demand import TARIFF_PERIODS
from hybridstor.model.resource.outputs import hub_factor, pv_series, wind_series

if TYPE_CHECKING:
    from hybridstor.model.project.project import Project


class Conflict(NamedTuple):
    """The input to blame, and why. It is not reported if one that it `rests_on` was itself refused."""

    key: str
    message: str
    rests_on: tuple[str, ...] = ()


def conflicts(project: "Project") -> Iterator[Conflict]:
    yield from _battery(project)
    yield from (about_wind := list(_wind(project)))
    if project.pv.is_present and pv_series(project.pv, project.series)[0] == "ghi":
        for key in (key for key in ("site.latitude", "site.longitude") if project.value(key) is None):
            yield Conflict(key, "empty, but the sun's position is needed to use horizontal irradiance.")
    yield from _contracts_and_tax(project)
    yield from _demand(project)
    if not about_wind:  # or the farm's size, and so the project's length, is not known
        yield from _timing(project)


def _battery(project: "Project") -> Iterator[Conflict]:
    battery = project.battery
    if battery.duration_h is not None and battery.energy_mwh is not None:
        implied_mwh = battery.power_mw * battery.duration_h
        if not math.isclose(implied_mwh, battery.energy_mwh):
            message = (
                f"{battery.energy_mwh:g} MWh is not the {implied_mwh:g} MWh that the power and "
                f"{project.where('battery.duration_h')} give. Empty one of the two."
            )
            yield Conflict("battery.energy_mwh", message, ("battery.power_mw",))
    if battery.initial_fraction is not None and battery.initial_fraction < battery.floor_fraction:
        message = f"{battery.initial_fraction:.1%} is below the floor of {battery.floor_fraction:.1%}. "
        yield Conflict("battery.initial_fraction", message + "Raise it, or leave it empty to start at the floor.")
    if hours := battery.time_of_use_hours:
        turns = sum(later < earlier for earlier, later in zip(hours, (*hours[1:], hours[0]), strict=True))
        if len(hours) != 4 or turns != 1 or any(hour % 1 for hour in hours):
            yield Conflict(
                "battery.time_of_use_hours", "give four whole hours in the order of the clock, as in 0; 10; 14; 20."
            )
    if battery.health_by_year and (battery.calendar_fade_per_year or battery.fade_per_1000_cycles):
        yield Conflict(
            "battery.health_by_year", "the supplier's table includes ageing. Empty it, or the two ageing inputs."
        )
    if battery.renewal != "none" and not 0 < battery.renew_below < battery.state_of_health:
        yield Conflict(
            "battery.renew_below", f"to {battery.renewal} cells, state a health above 0 and below the first one."
        )
    if (table := battery.health_by_year) and battery.renewal != "replace" and len(table) < battery.life_years:
        message = f"it has {len(table)} years, and the battery's life is {battery.life_years:g}. Complete it."
        yield Conflict("battery.health_by_year", message, ("battery.life_years",))


def _wind(project: "Project") -> Iterator[Conflict]:
    wind = project.wind
    if not (wind.capacity_mw or wind.turbines):
        return
    names = wind_series(wind, project.series)
    if names != ("wind",) or wind.turbines or wind.whole_turbines:
        curve_keys = "wind.turbine", "wind.curve_speed_m_s", "wind.curve_power_kw"
        try:
            rated_mw = wind.curve.rated_kw / 1000
        except ValueError as error:
            yield Conflict(curve_keys[bool(wind.curve_speed_m_s and not wind.turbine)], str(error), curve_keys)
        else:
            if wind.turbine and wind.curve_power_kw:
                yield Conflict("wind.turbine", "there is also a power curve of your own. Empty one of the two.")
            if wind.turbines and wind.capacity_mw and not math.isclose(wind.capacity_mw, wind.turbines * rated_mw):
                yield Conflict(
                    "wind.turbines",
                    f"they make {wind.turbines * rated_mw:g} MW, not the capacity stated. Empty one of the two.",
                )
    if names != ("wind",):
        try:
            hub_factor(wind)
        except ValueError as error:
            yield Conflict("wind.hub_height_m", str(error), ("wind.measured_height_m", "wind.roughness_m"))
    for key in ("wind.weibull_k", "wind.weibull_c_m_s"):
        if not names and project.value(key) is None:
            yield Conflict(key, "empty, but generating a year of wind needs both k and c.")


def _contracts_and_tax(project: "Project") -> Iterator[Conflict]:
    wacc, tax, ppa = project.wacc, project.tax, project.ppa
    if wacc.cost_of_equity is not None and wacc.debt_share > 0 and wacc.cost_of_debt is None:
        yield Conflict("wacc.cost_of_debt", "empty, but the WACC has a share of debt. State its cost.")
    if (ppa.share or ppa.baseload_mw) and not ppa.price_per_mwh:
        yield Conflict("ppa.price_per_mwh", "empty, but energy is sold under the PPA. State its price.")
    if project.tolling.price_per_kw_year and project.floor.price_per_kw_year:
        yield Conflict("floor.price_per_kw_year", "the battery is also under a tolling agreement. Keep one of the two.")
    years = tax.from_year or ()
    if sorted(set(years)) != list(years):
        yield Conflict("tax.from_year", "the years must rise. Sort the table.")
    for key, rates in (
        ("tax.generation_rate_by_year", tax.generation_rate_by_year),
        ("tax.rate_by_year", tax.rate_by_year),
    ):
        if rates and len(rates) != len(years):
            yield Conflict(
                key, f"there are {len(rates)} rates for the {len(years)} years of tax.from_year.", ("tax.from_year",)
            )


def _demand(project: "Project") -> Iterator[Conflict]:
    tariff, (energy, power) = project.tariff, TARIFF_PERIODS[project.tariff.name]
    counts = {
        "tariff.energy_price_per_mwh": energy,
        "tariff.power_price_per_kw_year": power,
        "tariff.contracted_mw": power,
    }
    for key, count in counts.items():
        if isinstance(values := project.value(key), tuple) and len(values) != count:
            yield Conflict(
                key, f"there are {len(values)} values, and the tariff {tariff.name} needs {count}.", ("tariff.name",)
            )
    if not (tariff.add_market_price or tariff.adder_per_mwh or tariff.energy_price_per_mwh):
        yield Conflict("tariff.energy_price_per_mwh", "empty, and without the market price energy would be free.")
    for day in ("winter_weekday", "winter_weekend", "summer_weekday", "summer_weekend") if project.ev.chargers else ():
        if len(cars := getattr(project.ev, day) or ()) != 24 and (cars or day == "winter_weekday"):
            yield Conflict(
                f"ev.{day}", f"there are {len(cars)} values. Give the cars that arrive in each of the 24 hours."
            )
    if project.tank.is_present and (project.tolling.price_per_kw_year or project.floor.price_per_kw_year):
        yield Conflict("tank.energy_mwh", "a tolling agreement or a floor needs the battery to be the only storage.")


def _timing(project: "Project") -> Iterator[Conflict]:
    debt, horizon, assets = project.debt, project.horizon_years, project.assets
    if not assets:
        return
    for name, asset in assets.items():
        if asset.build_year >= horizon:
            yield Conflict(f"{name}.build_year", f"the project ends in year {horizon}, so this would never run.")
    if project.dispatch.year > horizon:
        yield Conflict("dispatch.year", f"the project ends in year {horizon}.")
    if debt.tenor_years is None:
        if debt.max_gearing != 0 and (debt.target_dscr or debt.max_gearing):
            yield Conflict(
                "debt.tenor_years", "empty, but the debt has a size. State its tenor, or set the gearing to 0."
            )
        return
    if project.drawdown_year + debt.tenor_years > horizon:
        message = (
            f"it ends in year {project.drawdown_year + debt.tenor_years}, after the project's last, year {horizon}."
        )
        yield Conflict("debt.tenor_years", message, tuple(f"{name}.life_years" for name in assets))
    if debt.is_sculpted and debt.target_dscr is None:
        yield Conflict("debt.target_dscr", "empty, but sculpted debt is sized on it. State it.")
    if not debt.is_sculpted and debt.max_gearing is None:
        yield Conflict("debt.max_gearing", "empty, but an annuity is sized on it. State it.", ("debt.target_dscr",))
    if debt.drawdown_year is not None and all(asset.build_year != debt.drawdown_year for asset in assets.values()):
        yield Conflict("debt.drawdown_year", "nothing is built in this year, so there is nothing to fund.")
