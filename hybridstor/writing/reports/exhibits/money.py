"""Where the money comes from and goes, and how well it covers the loan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime

import numpy as np

from hybridstor.language import Message, Text, at, joined, msg
from hybridstor.model.finance.accounts import binding_limit
from hybridstor.model.finance.ledger.lines import Line
from hybridstor.model.finance.run import Run
from hybridstor.model.finance.statements import assets, contracts, costs, debt, earnings
from hybridstor.model.project.inputs import ASSETS
from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import quantity
from hybridstor.writing.reports.exhibits.case import RATIO, Case, Column, Number, Shown, in_words, number
from hybridstor.writing.results.spans import time_label
from hybridstor.writing.results.stack import COLOURS, sources_in

INCOMES = {"savings": msg("Bill avoided, and sales")} | {name: quantity(name).label for name in COLOURS}
INCOMES |= {"tolling_revenue": msg("Toll, net effect"), "floor_revenue": msg("Revenue floor, net effect")}
_MOST_LINES = 4  # of the user's CAPEX, each with a bar of its own
_AN_EURO = 1.0


def _years(years: list[int]) -> Column:
    return Column(msg("Year"), [Number(year, "0") for year in years])


def _shares(amounts: Mapping[Text, float]) -> Message | None:
    whole = sum(amounts.values())
    shares = (at(label, in_words(number(euros / whole, "0%"))) for label, euros in amounts.items())
    return joined([joined(shares, ". "), "."], "") if len(amounts) > 1 else None


def income(case: Case) -> Shown:
    """The revenue stack. A site with a demand mostly buys, so what it earns is what its bill falls by."""
    tables = case.results["value"].tables
    years = tables["cash_flow"].query("year > 0").reset_index(drop=True)
    amounts = {name: tables["revenue_by_year"][name] for name in sources_in(case.results["value"])}
    if case.project.has_load:
        amounts = {"savings": amounts.pop("day_ahead_revenue") + years["grid_only_cost"], **amounts}
    # Year 0 earns nothing, and so makes a chart's axis reach zero.
    columns = {"year": _years([0, *years["year"].tolist()])}
    columns |= {name: case.amounts(INCOMES[name], [0.0, *by_year]) for name, by_year in amounts.items()}
    columns["ebitda"] = Column(msg("EBITDA"), [None, *map(case.money, years["ebitda"])])
    totals: dict[Text, float] = {INCOMES[name]: float(by_year.sum()) for name, by_year in amounts.items()}
    if (whole := sum(totals.values())) <= 0:
        return Shown(columns, msg("Over its life, the project earns nothing."))
    comment = msg(
        "Income averages {income} a year, and EBITDA {ebitda}, in the money of each year.",
        income=case.money_in_words(whole / len(years)),
        ebitda=case.money_in_words(years["ebitda"].mean()),
    )
    if not (fixed := float(case.accounts[contracts.contracted_income].sum())):
        return Shown(columns, joined([comment, _shares(totals), *_retirements(case.project)]))
    net = msg(
        "Contracts fix {share:.0%} of the whole life's income. The chart shows what they add to market revenue, or "
        "take from it.",
        share=fixed / whole,
    )
    return Shown(columns, joined([comment, net, *_retirements(case.project)]))


def _retirements(project: Project) -> Iterator[Message]:
    """Each is a step down in the income."""
    for name, asset in project.assets.items():
        last_year = int(asset.build_year + asset.life_years)
        if asset.replacement_fraction is None and last_year < project.horizon_years:
            yield at(ASSETS[name], "its life ends with year {year}, and it is not replaced.", year=last_year)


def funding(case: Case) -> Shown:
    """Of every asset's first building. Nothing, if all there is to say is that the owners pay for one asset."""

    def total(line: Line) -> float:
        return float(case.accounts[line].sum())

    uses: dict[Text, float] = {
        ASSETS[name]: float(case.accounts[assets.asset_capex.of(name)].sum()) for name in case.project.assets
    }
    uses |= _largest_lines(case)
    uses[msg("Other CAPEX")] = total(earnings.capex) - sum(uses.values())
    uses[msg("Fees and interest")] = total(debt.debt_fee) + total(debt.construction_interest)
    uses[msg("Debt reserve")] = case.accounts.value(debt.first_reserve) or 0.0
    sources: dict[Text, float] = {msg("Debt"): case.figures["debt"] or 0.0, msg("Grants"): total(earnings.grant)}
    owners = msg("Equity and cash from operations") if case.accounts.value(assets.is_staged) else msg("Owners' equity")
    sources[owners] = sum(uses.values()) - sum(sources.values())
    sources, uses = (
        {item: euros for item, euros in side.items() if abs(euros) >= _AN_EURO} for side in (sources, uses)
    )
    if len(sources) + len(uses) <= 2:
        return Shown({})
    columns = {
        "item": Column(msg("Item"), [*sources, *uses]),
        "sources": Column(msg("Sources"), [*map(case.money, sources.values()), *[None] * len(uses)]),
        "uses": Column(msg("Uses"), [*[None] * len(sources), *map(case.money, uses.values())]),
    }
    comment = msg("Sources and uses each come to {total}, without VAT.", total=case.money_in_words(sum(uses.values())))
    return Shown(columns, joined([comment, _shares(sources)]))


def _largest_lines(case: Case) -> dict[Text, float]:
    run, by_name = Run(case.project), defaultdict[Text, float](float)
    for item in costs.CAPEX_LINES.items(run):
        by_name[costs.line_of(run, item).name] += float(case.accounts[costs.line_capex.of(item)].sum())
    return dict(sorted(by_name.items(), key=lambda named: -named[1])[:_MOST_LINES])


def payback(case: Case) -> Shown:
    table, years = case.results["value"].tables["cash_flow"], case.figures["payback_years"]
    flows = table["project_cash_flow"]
    columns = {
        "year": _years(table["year"].tolist()),
        "cash_flow": case.amounts(msg("Project cash flow"), flows),
        "cumulative": case.amounts(msg("Cumulative"), np.cumsum(flows)),
    }
    when = msg("The investment is never paid back.")
    if years is not None:
        when = msg("The investment is paid back in {years:.1f} years.", years=years)
    basis = msg("Cash is before any debt, after the tax that would be paid with none, and not discounted.")
    return Shown(columns, joined([when, basis if case.figures["debt"] else msg("Cash is not discounted.")]))


def cover(case: Case) -> Shown:
    terms, figures = case.project.debt, case.figures
    table = case.results["value"].tables["periods"].dropna(subset="dscr")
    if table.empty:
        return Shown({})
    periods = _years(table["year"].tolist())
    if case.project.is_dated:
        periods = Column(msg("Period"), [time_label(datetime.fromisoformat(day), "MM/yyyy") for day in table["date"]])
    columns = {"period": periods, "dscr": Column(msg("DSCR"), [number(ratio, RATIO) for ratio in table["dscr"]])}
    levels = {"covenant": (msg("Covenant"), terms.default_dscr), "lock_up": (msg("Lock-up"), terms.lock_up_dscr)}
    columns |= {
        name: Column(label, [number(level, RATIO)] * len(table)) for name, (label, level) in levels.items() if level
    }
    comment = msg(
        "The lowest DSCR is {lowest:.2f}, against a covenant of {covenant:.2f}. It averages {average:.2f} over a tenor "
        "of {tenor} years, and the LLCR is {llcr:.2f}.",
        lowest=figures["min_dscr"],
        covenant=terms.default_dscr,
        average=figures["average_dscr"],
        tenor=terms.tenor_years,
        llcr=figures["llcr"],
    )
    locked = msg("Dividends are locked up below {level:.2f}.", level=terms.lock_up_dscr) if terms.lock_up_dscr else ""
    return Shown(columns, joined([comment, locked, _on_the_size(case)]))


def _on_the_size(case: Case) -> Message:
    terms = case.project.debt
    if binding_limit(case.accounts) == "gearing":
        return msg("The limit on gearing sets the size of the loan.")
    if terms.sizing_scenario:
        return msg("The DSCR required in the scenario {name} sets the size of the loan.", name=terms.sizing_scenario)
    return msg("The DSCR required sets the size of the loan.")


def yearly(case: Case) -> Shown:
    table = case.results["value"].tables["cash_flow"]
    flows = table["project_cash_flow"]
    income, investment = (
        table["total_revenue"] + table["grid_only_cost"],
        table["grant"] - table["capex"] - table["renewals"],
    )
    parts = {
        "income": (msg("All income"), income),
        "ebitda": (msg("EBITDA"), table["ebitda"]),
        "investment": (msg("CAPEX"), investment),
        "other": (msg("Tax and other"), flows - table["ebitda"] - investment),
        "project": (msg("Project cash flow"), flows),
    }
    comment = [msg("The project's cash flow is EBITDA plus the next two columns. CAPEX is with renewals, less grants.")]
    if case.figures["debt"]:
        service, equity = table["debt_service"], table["equity_cash_flow"]
        parts["debt_service"] = quantity("debt_service").label, -service
        parts["loan"] = msg("Loan and other"), equity - flows + service
        parts["equity"] = quantity("equity_cash_flow").label, equity
        comment.append(
            msg(
                'The equity\'s cash flow adds the debt service and "Loan and other": the loan drawn, its fees and '
                "reserve, cash held back, and the tax that interest saves."
            )
        )
    columns = {name: case.amounts(label, euros) for name, (label, euros) in parts.items()}
    return Shown({"year": _years(table["year"].tolist()), **columns}, joined(comment))
