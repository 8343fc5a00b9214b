"""What the first page of a paper shows: the project, its returns, its scenarios and what was found against it."""

import math
from collections.abc import Iterator
from datetime import datetime, time

import numpy as np

from hybridstor.language import NO, YES, Amount, Message, Text, joined, listed, msg, plural
from hybridstor.model.arrays import Array
from hybridstor.model.finance.accounts import discount_rate
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.findings import KINDS, RETURNS, Finding, against_hurdle, findings
from hybridstor.studies.shared.quantities import quantity
from hybridstor.studies.shared.severity import Severity
from hybridstor.studies.shared.valuation import target_rate
from hybridstor.writing.reports.exhibits.case import (
    PERCENT,
    RATIO,
    Case,
    Column,
    Entry,
    Shown,
    chance_in_words,
    in_words,
    number,
)
from hybridstor.writing.results.spans import time_label

_NOTHING = msg("Nothing was found: every check passes, and there is no warning.")
_NOTABLE_SKEW = 0.05  # of the CAPEX. With more, P50 alone would seem to contradict the case valued
_NOTABLE_DOUBT = 0.01  # of an IRR
_LABELS = {"irr": msg("Project IRR"), "npv": msg("NPV")}


def description(project: Project) -> Message:
    years = plural("{count} year", "{count:,} years", project.horizon_years)
    plant = listed(list(_assets(project))) or msg("no assets of its own")
    sentences: list[Text] = [msg("The project has {plant}, and is valued over {years}.", plant=plant, years=years)]
    if project.finance.operation_start:
        sentences.append(
            msg("Operation starts on {day}.", day=time_label(datetime.combine(project.start, time()), "d MMM y"))
        )
    if limit_mw := project.site.export_limit_mw:
        sentences.append(msg("It may export {power}.", power=Amount(limit_mw, "MW")))
    if project.has_load:
        sentences.append(msg("It serves a demand of its own."))
    if earnings := list(_earnings(project)):
        sentences.append(msg("Beside the day-ahead market, it earns from {sources}.", sources=listed(earnings)))
    if project.workbook.scenario:
        sentences.append(msg("Scenario: {name}.", name=project.workbook.scenario))
    if any(project.series[name].sample for name in project.series_needed):
        sentences.append(msg("These figures rest on generated sample data."))
    return joined(sentences)


def _assets(project: Project) -> Iterator[Message]:
    battery = project.battery
    if project.pv.is_present:
        yield msg("{power} of PV", power=Amount(project.pv.size_mw, "MW"))
    if project.wind.is_present:
        yield msg("{power} of wind", power=Amount(project.wind.size_mw, "MW"))
    if battery.is_present:
        size = {"power": Amount(battery.size_mw, "MW"), "energy": Amount(battery.nameplate_mwh, "MWh")}
        yield msg("a {power} / {energy} battery", **size)
    if project.electrolyser.is_present:
        yield msg("hydrogen storage with a {power} electrolyser", power=Amount(project.electrolyser.size_mw, "MW"))


def _earnings(project: Project) -> Iterator[Message]:
    has_battery = project.battery.is_present
    applies = {
        msg("secondary reserve"): project.has_reserve,
        msg("the intraday market"): "price_intraday" in project.series_needed,
        msg("a PPA"): project.ppa.price_per_mwh and (project.ppa.share or project.ppa.baseload_mw),
        msg("a toll"): has_battery and project.tolling.price_per_kw_year,
        msg("a revenue floor"): has_battery and project.floor.price_per_kw_year,
        msg("a capacity payment"): has_battery and project.capacity.price_per_kw_year,
    }
    return (source for source in applies if applies[source])


def _measures(project: Project, has_debt: bool) -> list[str]:
    """The figures by which this project is judged."""
    applies = {
        "irr": True,
        "equity_irr": has_debt,
        "storage_irr": project.battery.is_present and len(project.assets) > 1,
        "npv": discount_rate(project) is not None,
        "min_dscr": has_debt,
    }
    return [name for name in applies if applies[name] or name == project.finance.target_of]


def _label(case: Case, name: str) -> Message:
    label = _LABELS.get(name, quantity(name).label)
    return case.in_money(label) if name == "npv" else label


def _entry(case: Case, name: str, value: float | None) -> Entry:
    return case.money(value) if name == "npv" else number(value, RATIO if name == "min_dscr" else PERCENT)


def returns(case: Case) -> Shown:
    project, figures, paths = case.project, case.figures, case.results["risk"].figures
    names = _measures(project, bool(figures["debt"]))
    required = {project.finance.target_of: target_rate(project), "npv": 0.0, "min_dscr": project.debt.default_dscr}

    def is_met(name: str) -> Entry:
        least, reached = required.get(name), figures[name]
        if least is None or reached is None:
            return None
        return YES if reached >= least - 1e-9 else NO

    labels = {name: _label(case, name) for name in names}
    if (rate := discount_rate(project)) is not None:
        labels["npv"] = case.in_money(msg("NPV at {rate:.1%}", rate=rate))
    least = [None if required.get(name) is None else _entry(case, name, required[name]) for name in names]
    columns = {
        "figure": Column(msg("Returns"), list(labels.values())),
        "value": Column(msg("As valued"), [_entry(case, name, figures[name]) for name in names]),
        "required": Column(msg("Required"), least),
        "met": Column(msg("Met"), [is_met(name) for name in names]),
    }
    for level in ("p50", "p90"):
        columns[level] = Column(level.upper(), [_entry(case, name, paths[f"{name}_{level}"]) for name in names])
    return Shown(
        {name: column for name, column in columns.items() if any(column.entries)}, joined(_on_the_returns(case, names))
    )


def _on_the_returns(case: Case, names: list[str]) -> Iterator[Message]:
    project, risk = case.project, case.results["risk"]
    if not (project.tax.rate or project.tax.rate_by_year):
        yield msg("Returns are nominal, and no corporate tax is counted.")
    else:
        yield msg("Returns are nominal, and after corporate tax.")
        if "storage_irr" in names:
            yield msg("Only the storage IRR is before tax.")
    yield msg(
        "Half of {count:,} simulated paths of prices and weather exceed P50, and nine in ten exceed P90.",
        count=project.risk.paths,
    )
    if doubt := doubt_of_p50(risk.tables["paths"]["irr"].to_numpy()):
        yield doubt
    mean, median = risk.figures["npv_mean"], risk.figures["npv_p50"]
    if (mean or 0) - (median or 0) > _NOTABLE_SKEW * (case.figures["capex"] or math.inf):
        yield msg("The best paths lift the mean NPV to {mean}, well above P50.", mean=case.money_in_words(mean))
    if missed := risk.figures["miss_probability"]:
        yield msg("The hurdle is missed on {chance} of the paths.", chance=chance_in_words(missed))
    if "min_dscr" in names:
        yield msg("Unlike the case valued, a path has bad years, which set its lowest DSCR.")


def doubt_of_p50(irrs: Array) -> Message | None:
    """Each path is as likely to fall above the true median as below, so two ranks hold it whatever the distribution."""
    if np.isnan(irrs).any() or np.ptp(irrs) <= _NOTABLE_DOUBT:
        return None
    rank = int((len(irrs) + 1) / 2 - 1.96 * len(irrs) ** 0.5 / 2)
    if rank < 1:
        return msg("So few paths do not fix P50: use more before you quote it.")
    low, high = np.sort(irrs)[[rank - 1, -rank]]
    if high - low <= _NOTABLE_DOUBT:
        return None
    return msg(
        "With so few, the project IRR's P50 may lie anywhere between {low:.1%} and {high:.1%} (95% confidence).",
        low=float(low),
        high=float(high),
    )


def verdict(case: Case) -> Message:
    project = case.project
    name, hurdle = project.finance.target_of, target_rate(project)
    if hurdle is None:
        reached = in_words(number(case.figures[name], PERCENT))
        first = msg("The {name} is {irr}. No hurdle is stated.", name=RETURNS[name], irr=reached)
    else:
        first = against_hurdle(name, case.figures[name], hurdle)
    if not case.figures["debt"]:
        return first
    loan = {"debt": case.money_in_words(case.figures["debt"]), "gearing": case.figures["gearing"]}
    return joined([first, msg("A loan of {debt} gives a gearing of {gearing:.0%}.", **loan)])


def scenario_returns(case: Case) -> Shown:
    if (cases := case.results["scenarios"].tables.get("cases")) is None:
        return Shown({})
    columns = {"scenario": Column(msg("Scenario"), cases["scenario"].tolist())}
    for name in _measures(case.project, bool(cases["debt"].any())):
        if name != "storage_irr" or case.project.finance.target_of == name:
            columns[name] = Column(_label(case, name), [_entry(case, name, value) for value in cases[name]])
    if cases["debt"].max() - cases["debt"].min() < 1:
        return Shown(columns)
    columns["debt"] = case.amounts(case.in_money(msg("Debt")), cases["debt"])
    return Shown(columns, msg("The loan is sized anew in each scenario, so their DSCRs are not those of one loan."))


def all_findings(case: Case) -> Shown:
    found = findings(case.project, case.results) or [Finding(Severity.NOTE, _NOTHING)]
    kinds = Column(msg("Kind"), [KINDS[finding.severity] for finding in found])
    return Shown({"kind": kinds, "finding": Column(msg("Finding"), [finding.message for finding in found])})


def worst_finding(case: Case) -> Message:
    found = [finding for finding in findings(case.project, case.results) if finding.severity > Severity.NOTE]
    return found[0].message if found else _NOTHING
