"""A year's dispatch problem. Its powers and prices are on the plant's side of the transformer."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.dispatch.problem import DispatchProblem, PeakCharges, by_step, constant, nothing
from hybridstor.model.operation import connection
from hybridstor.model.operation.conditions import Conditions, years_in
from hybridstor.model.operation.ppa import premium_per_mwh
from hybridstor.model.operation.reserve import reserve_on_offer, reserve_rates
from hybridstor.model.operation.stores import inverter_mw, recoverable_mw, stores_in
from hybridstor.model.operation.tariff import buy_prices, periods
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.project import Project


def dispatch_problem(
    project: Project, conditions: Conditions, price: Array, *, traded: Array | None = None, forecast: bool = False
) -> DispatchProblem:
    """`price` is the day-ahead's, to which contracts refer. Energy is bought and sold at it, or else at `traded`.

    With `forecast`, reserve is expected to fetch what it did the day before.
    """
    site, battery, profiles = project.site, project.battery, conditions.profiles
    generation_mw, load_mw = _generation_mw(conditions), profiles.values.get("load")
    stores, generates = stores_in(project, conditions), conditions.pv_mw or conditions.wind_mw
    export_limit_mw = connection.export_limit_mw(project, profiles, generation_mw if generates else None)
    import_limit_mw = connection.import_limit_mw(project, profiles)
    reserve = None
    if conditions.afrr_level:
        rates, limits_mw = reserve_rates(project, conditions, price), (export_limit_mw, import_limit_mw)
        reserve = reserve_on_offer(project, stores[0], rates, limits_mw, profiles if forecast else None)
    must_run_mw = nothing(len(price))
    if not site.curtail_on_price:
        must_run_mw = np.minimum(generation_mw, export_limit_mw + by_step(load_mw, len(price)))
    output_limit_mw = None
    if (clipped_mw := recoverable_mw(project, conditions)) is not None:
        generation_mw = generation_mw + clipped_mw
        output_limit_mw = inverter_mw(project) + _generation_mw(conditions.without("pv"))
    sell, buy, bonus = _prices(project, conditions, price, price if traded is None else traded)
    by_day = stores and (battery.max_cycles_per_day or project.dispatch.foresight != "perfect")
    return DispatchProblem(
        step_h=profiles.timeline.step_h,
        sell_per_mwh=sell,
        buy_per_mwh=buy,
        generation_mw=generation_mw,
        must_run_mw=must_run_mw,
        stores=stores,
        export_limit_mw=export_limit_mw,
        import_limit_mw=connection.while_charging_is_barred(project, profiles, stores, import_limit_mw),
        bonus_per_mwh=bonus,
        day_starts=profiles.day_starts(site.timezone) if by_day else None,
        load_mw=load_mw,
        peak_charges=_peak_charges(project, profiles),
        output_limit_mw=output_limit_mw,
        reserve=reserve,
    )


def _generation_mw(conditions: Conditions) -> Array:
    if not (conditions.pv_mw and conditions.wind_mw):
        name, size_mw = ("pv", conditions.pv_mw) if conditions.pv_mw else ("wind", conditions.wind_mw)
        return size_mw * conditions.output_per_unit(name) if size_mw else nothing(conditions.profiles.timeline.steps)
    from hybridstor.model.operation.passes import add_outputs  # numba is slow to load

    total_mw = np.empty(steps := conditions.profiles.timeline.steps)
    pv, wind = by_step(conditions.output_per_unit("pv"), steps), by_step(conditions.output_per_unit("wind"), steps)
    add_outputs(conditions.pv_mw, pv, conditions.wind_mw, wind, total_mw)
    return total_mw


def _prices(project: Project, conditions: Conditions, price: Array, traded: Array) -> tuple[Array, Array, Array | None]:
    """What an export earns, an import costs and generation earns besides, as the accounts will count them."""
    from hybridstor.model.operation.passes import plant_side_prices  # numba is slow to load

    profiles, steps = conditions.profiles, len(price)
    bonus = constant(conditions.guarantee_per_mwh, steps) if conditions.guarantee_per_mwh else None
    export_premium = import_premium = nothing(steps)
    if conditions.sells_under_ppa:
        premium = premium_per_mwh(project.ppa, conditions.ppa_share, conditions.ppa_per_mwh, price)
        if project.ppa.settled_at == "generator":
            bonus = premium + conditions.guarantee_per_mwh
        else:  # with a load, imports are the load's, and the PPA does not count them
            export_premium, import_premium = premium, import_premium if "load" in profiles.values else premium
    bought_at = buy_prices(project.tariff, traded, profiles.timeline, project.site.timezone)
    prices = by_step(traded, steps), by_step(bought_at, steps), export_premium, import_premium
    terms = project.market.injection_toll_per_mwh, conditions.generation_tax, project.site.transformer_efficiency
    sell, buy = np.empty(steps), np.empty(steps)
    plant_side_prices(*prices, *terms, sell, buy)
    return sell, buy, bonus


def _peak_charges(project: Project, profiles: Profiles) -> PeakCharges | None:
    """Contracted power is paid for whatever the peaks are."""
    site, tariff = project.site, project.tariff
    if tariff.contracted_mw or not tariff.power_price_per_kw_year:
        return None
    per_mw = np.array(tariff.power_price_per_kw_year) * KW_PER_MW * years_in(profiles) / site.transformer_efficiency
    return PeakCharges(periods(tariff.name, profiles.timeline, site.timezone)[1], per_mw)
