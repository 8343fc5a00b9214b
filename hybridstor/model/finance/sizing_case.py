"""The case that a sculpted loan is sized on, where that is not the one in which it is served."""

from dataclasses import replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from hybridstor.language import at, msg
from hybridstor.model.errors import InputError
from hybridstor.model.project.declare import Value
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import MARKET_OUTPUTS, Series

_SIZE_KEYS = {"battery": "battery.modules", "tank": "tank.energy_mwh"}


def sizing_case(project: Project) -> Project | None:
    """It has the loan's own terms, the named scenario, the stated yield, and no asset that is built after the loan."""
    debt = project.debt
    if not (debt.tenor_years and debt.is_sculpted and debt.max_gearing != 0):
        return None
    case = _in_the_scenario(project) if debt.sizing_scenario else project
    if debt.sizing_yield != "p50":
        case = _at_yield(case, exceeded=int(debt.sizing_yield[1:]) / 100)
    case = built_by(case, project.drawdown_year)
    return None if case is project else case


def built_by(project: Project, year: int) -> Project:
    """Without the assets that are built later, over the same years."""
    later = [name for name, asset in project.assets.items() if asset.build_year > year]
    if not later:
        return project
    changes: dict[str, Value] = {_SIZE_KEYS.get(name, f"{name}.capacity_mw"): 0 for name in later}
    generators = project.assets.keys() & {"pv", "wind"}
    if generators and generators <= set(later):
        changes |= {"ppa.share": 0.0, "ppa.baseload_mw": 0.0}  # it starts with them
    return _on_the_same_market(project, later).with_values(changes | {"finance.project_years": project.horizon_years})


def _on_the_same_market(project: Project, removed: list[str]) -> Project:
    """A plant's output may weight the curve's capture price, and so must outlast it, unless its plain series does."""
    is_plain = {"pv": project.pv_source == "pv" and not project.pv.dc_ac_ratio, "wind": project.wind_source == "wind"}
    names = [name for name in removed if project.capture_profiles.get(name) == name and not is_plain[name]]
    if not names:
        return project
    profiles = project.profiles()
    outputs = {MARKET_OUTPUTS[name]: Series(profiles.timeline, profiles.values[name], name, "") for name in names}
    return project.with_series(**outputs)


@lru_cache(1)  # the advice on a case asks again
def in_its_sizing_scenario(project: Project) -> Project:
    return project.in_scenario(project.debt.sizing_scenario, project.where("debt.sizing_scenario"))


def _in_the_scenario(project: Project) -> Project:
    case = in_its_sizing_scenario(project)
    if case is project:
        return project
    case = replace(case, debt=replace(project.debt, drawdown_year=project.drawdown_year))
    if not np.array_equal(case.calendar.months, project.calendar.months):
        cause = msg("that scenario has other periods than this case. Give both the same length, building and delay.")
        raise InputError(at(project.where("debt.sizing_scenario"), cause))
    return case


def _at_yield(project: Project, exceeded: float) -> Project:
    """Output is scaled by 1 - z * volatility, where z is the normal quantile: 1.2816 for P90."""
    z = NormalDist().inv_cdf(exceeded)
    changes: dict[str, Value] = {
        f"{name}.availability": asset.availability * max(1 - z * getattr(project.risk, f"{name}_life_volatility"), 0)
        for name, asset in project.assets.items()
        if name in ("pv", "wind")
    }
    return project.with_values(changes) if changes else project
