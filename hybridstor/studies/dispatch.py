"""The `dispatch` study: the optimal schedule over the whole span of the prices, however long."""

from hybridstor.model.operation import Dispatcher, Totals
from hybridstor.model.project.alignment import Profiles
from hybridstor.model.project.project import Project
from hybridstor.studies.advice import input_advice, require_assets, series_advice
from hybridstor.studies.results import Results


def dispatch_study(project: Project) -> Results:
    require_assets(project)
    results = dispatch_results(project, project.profiles(), Dispatcher())
    results.warnings.extend([*series_advice(project), *input_advice(project)])
    return results


def dispatch_results(project: Project, profiles: Profiles, dispatcher: Dispatcher) -> Results:
    bare_site = project.without("battery")
    operation, without_storage = dispatcher.operate(project, profiles), dispatcher.operate(bare_site, profiles)
    return Results(
        figures=dispatch_figures(dispatcher.totals(project, profiles), dispatcher.totals(bare_site, profiles)),
        tables={"dispatch": operation.table()},
        warnings=[],
        workings={"step_revenue_without_storage": without_storage.revenue_per_step()},
    )


def dispatch_figures(totals: Totals, without_storage: Totals) -> dict[str, float | None]:
    return {
        "revenue": totals.trade.revenue,
        "storage_revenue": totals.trade.revenue - without_storage.trade.revenue,
        "cycles": totals.cycles,
    }
