"""What the studies found against a project, worst first: failed checks, defaults, missed hurdles, warnings."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import pandas as pd

from hybridstor.language import Message, Numeral, listed, msg, plural
from hybridstor.model.finance.ledger.ledger import Accounts
from hybridstor.model.finance.ledger.lines import Line
from hybridstor.model.finance.statements import checks
from hybridstor.model.finance.statements.timeline import tolerance
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.severity import Severity, severity_of, within, wording
from hybridstor.studies.shared.valuation import target_rate

KINDS = {
    Severity.BROKEN: msg("Failed check"),
    Severity.DEFAULT: msg("Default"),
    Severity.DEFAULT_RISK: msg("Risk of default"),
    Severity.SHORTFALL: msg("Below the hurdle"),
    Severity.UNSOUND: msg("Doubtful input"),
    Severity.STRAIN: msg("Downside"),
    Severity.WARNING: msg("Warning"),
    Severity.NOTE: msg("Note"),
}
# As a sentence names each IRR that can have the hurdle.
RETURNS = {"irr": msg("project IRR"), "equity_irr": msg("equity IRR"), "storage_irr": msg("storage IRR")}
_LIKELY = 0.25  # a chance of missing the hurdle, or of a lock-up, that a committee would want to hear of
# These fail when the project does. The others fail only when the accounts are wrong.
_OF_THE_LOAN = (checks.debt_left, checks.growing_balance, checks.unpaid_interest, checks.negative_cash)
_OF_THE_OUTCOME = (Severity.STRAIN, Severity.DEFAULT_RISK, Severity.DEFAULT)
# The same trouble is one step less grave in a scenario that is not the one valued.
_ELSEWHERE = {Severity.DEFAULT: Severity.DEFAULT_RISK, Severity.STRAIN: Severity.WARNING}


class Finding(NamedTuple):
    severity: Severity
    message: Message


def findings(project: Project, studies: Mapping[str, Results]) -> list[Finding]:
    """From `value`, and from `scenarios` and `risk` if they are given. Other studies are of other projects."""
    found = list(_of_the_valuation(project, studies["value"]))
    known = {finding.message for finding in found}
    if "scenarios" in studies and studies["scenarios"].tables:
        found += _of_the_scenarios(project, studies["scenarios"], known)
    if "risk" in studies:
        found += _of_the_paths(project, studies["risk"], known)
    return sorted(dict.fromkeys(found), key=lambda finding: -finding.severity)


def passes(check: Line, accounts: Accounts) -> bool:
    return bool(accounts[check][0] < accounts[tolerance][0])


def share_short_of_cover(paths: pd.DataFrame, dscr: float) -> float:
    """Of the paths of a risk study, those on which the DSCR falls below this at some time."""
    return float((paths["min_dscr"] < dscr - 1e-9).mean())


def _warnings(results: Results) -> Iterator[Finding]:
    return (Finding(severity_of(message), message) for message in results.cautions)


def _of_the_valuation(project: Project, results: Results) -> Iterator[Finding]:
    yield from _warnings(results)
    if (accounts := results.accounts) is None:
        return
    for check in (*checks.CHECKS.entries, *checks.LENDERS_CHECKS.entries):
        # A breach of the covenant has a warning of its own, which says when.
        if isinstance(check, Line) and check is not checks.breaches and not passes(check, accounts):
            severity = Severity.DEFAULT if any(check is own for own in _OF_THE_LOAN) else Severity.BROKEN
            yield Finding(severity, msg('The check "{check}" fails.', check=check.label))
    hurdle, name = target_rate(project), project.finance.target_of
    if hurdle is not None and _misses_hurdle(project, results.figures):
        yield Finding(Severity.SHORTFALL, against_hurdle(name, results.figures[name], hurdle))


def _misses_hurdle(project: Project, figures: Mapping[str, Any]) -> bool:
    """With no IRR, the money is either lost or never put in. The NPV tells which."""
    hurdle, reached = target_rate(project), figures[project.finance.target_of]
    if hurdle is None:
        return False
    return not (figures["npv"] or 0) > 0 if pd.isna(reached) else bool(reached < hurdle)


def against_hurdle(name: str, reached: float | None, hurdle: float) -> Message:
    """With two decimals only where one would make them look equal."""
    if reached is None:
        return msg("There is no {name} to set against the hurdle.", name=RETURNS[name])
    decimals = 1 if abs(reached - hurdle) >= 0.001 else 2
    shown = {"name": RETURNS[name], "irr": percent(reached, decimals), "hurdle": percent(hurdle, decimals)}
    if reached < hurdle:
        return msg("The {name} of {irr} falls short of the hurdle of {hurdle}.", **shown)
    return msg("The {name} of {irr} clears the hurdle of {hurdle}.", **shown)


def percent(share: float, decimals: int = 1) -> Message:
    return Numeral(f"{share:.{decimals}%}")


def _scenarios_named(message: Message) -> set[str]:
    names = message.values.get("names")
    parts = within(names) if isinstance(names, Message) else []
    return {name for part in parts for name in part.values.values() if isinstance(name, str)}


def _of_the_scenarios(project: Project, results: Results, known: set[Message]) -> Iterator[Finding]:
    wordings = set(map(wording, known))
    in_trouble = set[str]()
    for severity, message in sorted(_warnings(results), key=lambda finding: -finding.severity):
        if severity in _OF_THE_OUTCOME:  # one trouble brings others, so a scenario's worst speaks for them
            scenarios = _scenarios_named(message)
            is_news = not scenarios <= in_trouble
            in_trouble |= scenarios
        else:
            is_news = severity > Severity.NOTE and wording(message) not in wordings
        if is_news and known.isdisjoint(within(message)):
            yield Finding(_ELSEWHERE.get(severity, severity), message)
    short = []
    for case in results.tables["cases"].to_dict("records"):
        scenario = project.in_scenario(case["scenario"])
        if scenario.scenario != project.scenario and _misses_hurdle(scenario, case):
            short.append(case["scenario"])
    if short:
        message = plural(
            "The hurdle is not met in the scenario {names}.",
            "The hurdle is not met in the scenarios {names}.",
            len(short),
            names=listed(short),
        )
        yield Finding(Severity.STRAIN, message)


def _of_the_paths(project: Project, results: Results, known: set[Message]) -> Iterator[Finding]:
    yield from (finding for finding in _warnings(results) if finding.message not in known)
    if (chance := results.figures["miss_probability"] or 0) >= _LIKELY:
        severity = Severity.SHORTFALL if chance > 0.5 else Severity.STRAIN
        yield Finding(severity, msg("The hurdle is missed on {chance:.0%} of the paths.", chance=chance))
    if (chance := share_short_of_cover(results.tables["paths"], project.debt.lock_up_dscr or 0)) >= _LIKELY:
        locked = msg("Dividends are locked up at some time on {chance:.0%} of the paths.", chance=chance)
        yield Finding(Severity.STRAIN, locked)
