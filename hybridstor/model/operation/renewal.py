"""Whether new cells would earn their price before the battery's life ends."""

from hybridstor.model.operation.conditions import Conditions, in_term
from hybridstor.model.operation.delivery import power_share
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.inputs import STORAGE
from hybridstor.model.project.project import Project


def repays(project: Project, dispatcher: Dispatcher, year: int, latest: Conditions) -> bool:
    """For cells that would first run in `year`. Each kWh is taken to earn what one did in the `latest` year that ran.

    Both sides are for a whole battery, at year-0 prices, before tax and undiscounted.
    """
    battery = project.battery
    gain = dispatcher.totals(project, latest).margin - dispatcher.totals(project, latest.without(*STORAGE)).margin
    margin_when_new = gain * battery.first_health / latest.health
    earned = 0.0
    for later in range(year, project.horizon_years + 1):
        if not battery.age(later):  # it is retired, or replaced
            break
        earned += _income_when_new(project, later, margin_when_new)
    return earned >= battery.energy_kwh * battery.capex_per_kwh * battery.renewal_cost_fraction


def _income_when_new(project: Project, year: int, margin: float) -> float:
    battery, tolling, floor, capacity = project.battery, project.tolling, project.floor, project.capacity
    alone = not (project.pv.working_mw(year) or project.wind.working_mw(year))
    delivered_kw = battery.size * power_share(project, year, alone=alone)

    def paid(price_per_kw_year: float, years: int | None, indexed: bool) -> float:
        in_force = bool(in_term(battery.build_year, years, year))
        deflator = 1 if indexed else project.price_index(year)
        return in_force * price_per_kw_year * delivered_kw / deflator

    traded = margin + battery.balancing_income_per_year + battery.balancing_per_kw_year * battery.size
    if least := paid(floor.price_per_kw_year, floor.years, floor.indexed):
        traded = least + floor.upside_share * max(traded - least, 0)
    fee = paid(tolling.price_per_kw_year, tolling.years, tolling.indexed)
    return (fee or traded) + paid(capacity.price_per_kw_year * capacity.firm_fraction, capacity.years, indexed=False)
