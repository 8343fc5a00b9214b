"""The `dispatch` study: the schedule over the whole span of the prices, however long."""

from hybridstor.model.operation.conditions import Conditions, market_prices
from hybridstor.model.operation.life import shown_conditions
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import input_advice, operation_advice, require_assets, series_advice
from hybridstor.studies.results import Results


def dispatch_study(project: Project) -> Results:
    require_assets(project)
    dispatcher = Dispatcher()
    results = dispatch_results(project, shown_conditions(project, dispatcher, whole_span=True), dispatcher)
    results.warnings[:0] = [*series_advice(project), *input_advice(project)]
    return results


def dispatch_results(project: Project, conditions: Conditions, dispatcher: Dispatcher) -> Results:
    operation, without_storage = (
        dispatcher.operate(project, one) for one in (conditions, conditions.without("battery"))
    )
    return Results(
        figures=dispatch_figures(project, conditions, dispatcher),
        tables={"dispatch": operation.table()},
        warnings=list(operation_advice(project, operation)),
        workings={"step_revenue_without_storage": without_storage.revenue_per_step()},
    )


def dispatch_figures(project: Project, conditions: Conditions, dispatcher: Dispatcher) -> dict[str, float | None]:
    totals, bare = (dispatcher.totals(project, one) for one in (conditions, conditions.without("battery")))
    figures: dict[str, float | None] = {
        "revenue": totals.revenue,
        "storage_revenue": totals.revenue - bare.revenue,
        "cycles": totals.cycles,
        "curtailed_mwh": totals.curtailed_mwh,
        "hours_at_limit": totals.hours_at_limit,
    }
    if conditions.health and (project.dispatch.foresight, project.battery.strategy) != ("perfect", "optimal"):
        ideal = project.with_values({"dispatch.foresight": "perfect", "battery.strategy": "optimal"})
        if (most := dispatcher.totals(ideal, conditions).revenue - bare.revenue) > 0:
            figures["foresight_share"] = (totals.revenue - bare.revenue) / most
    if project.site.export_limit_mw:
        figures["equivalent_hours"] = totals.export_mwh / project.site.export_limit_mw
    profiles = conditions.profiles
    for name in (name for name in ("pv", "wind") if name in profiles.values):
        figures[f"{name}_hours"] = (total := float(profiles.values[name].sum())) * profiles.timeline.step_h
        if total:
            price = market_prices(project, conditions, profiles.values["price"])
            figures[f"{name}_capture_price"] = float((price * profiles.values[name]).sum()) / total
    return figures
