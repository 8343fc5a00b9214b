"""The inputs of valuation, tax and debt."""

from bisect import bisect_right
from dataclasses import dataclass

from hybridstor.model.project.declare import (
    Kind,
    declare,
    declare_choice,
    declare_flag,
    declare_fraction,
    declare_money,
    declare_years,
)


@dataclass(frozen=True)
class Finance:
    discount_rate: float | None = declare_fraction(
        "Discount rate",
        "For NPV (VAN) and LCOE. Nominal if there is inflation.",
        low=-0.5,
        when_empty="the WACC",
        money_only=True,
    )
    inflation: float = declare_fraction(
        "Inflation",
        "Yearly growth of prices and costs, which are stated at year-0 prices.",
        0.0,
        low=-0.5,
        high=0.5,
        money_only=True,
    )
    first_year: int | None = declare(
        "Calendar year of year 1",
        "",
        "For tax rates by year, and to enter a price curve.",
        kind=Kind.WHOLE,
        low=1950,
        high=2200,
        when_empty="the prices' first",
    )
    project_years: int | None = declare_years(
        "Project's length", "Assets stop then, whatever their lives.", when_empty="until the last life ends"
    )
    credit_unused_life: bool = declare_flag(
        "Credit unused life",
        "Yes: when the project ends, each asset is worth the unused share of its last cost, with inflation "
        "to that year.",
        False,
    )
    target_irr: float | None = declare_fraction(
        "Target IRR",
        "The hurdle rate, for break-even prices and CAPEX.",
        low=-0.5,
        when_empty="the discount rate",
        money_only=True,
    )
    target_of: str = declare_choice("The target is for", "Which IRR must reach it.", "irr", "equity_irr", "storage_irr")


@dataclass(frozen=True)
class Wacc:
    cost_of_equity: float | None = declare_fraction(
        "Cost of equity", "The return that shareholders require.", when_empty="no WACC", money_only=True
    )
    cost_of_debt: float | None = declare_fraction(
        "Cost of debt", "Before tax. Needed if there is a share of debt.", money_only=True
    )
    debt_share: float = declare_fraction(
        "Share of debt", "Debt over debt plus equity. For the WACC only.", 0.0, money_only=True
    )
    tax_rate: float = declare_fraction(
        "Tax rate on interest", "Lowers the cost of debt in the WACC, and nothing else.", 0.0, money_only=True
    )


@dataclass(frozen=True)
class Tax:
    rate: float = declare_fraction(
        "Corporate tax", "On taxable profit, in years that the table below leaves out.", 0.0, high=0.99, money_only=True
    )
    depreciation_years: int | None = declare_years(
        "Depreciation",
        "Straight-line. What is left when the project ends is written off.",
        when_empty="the project's length",
        money_only=True,
    )
    carry_losses: bool = declare_flag(
        "Carry losses forward", "No: a loss gives tax back at once, as in a group with other profits.", True
    )
    loss_cap_fraction: float = declare_fraction(
        "Cap on losses used", "The share of a year's profit that earlier losses may offset.", 1.0, money_only=True
    )
    loss_allowance: float = declare_money("Losses always allowed", "EUR", "A year, whatever the cap.", high=1e12)
    interest_cap_fraction: float | None = declare_fraction(
        "Cap on interest",
        "The share of EBITDA up to which it is deductible. The excess carries forward.",
        when_empty="no cap",
        money_only=True,
    )
    interest_allowance: float = declare_money("Interest always allowed", "EUR", "A year, whatever the cap.", high=1e12)
    generation_rate: float = declare_fraction(
        "Generation tax", "On sales at positive prices, in years that the table below leaves out.", 0.0, high=0.99
    )
    from_year: tuple[float, ...] | None = declare(
        "Tax table: from year",
        "",
        "Calendar years, rising. Each row holds until the next.",
        kind=Kind.COLUMN,
        low=1950,
        high=2200,
    )
    generation_rate_by_year: tuple[float, ...] | None = declare(
        "Generation tax by year", "%", "One for each year of the table.", kind=Kind.COLUMN, high=0.99
    )
    rate_by_year: tuple[float, ...] | None = declare(
        "Corporate tax by year", "%", "One for each year of the table.", kind=Kind.COLUMN, high=0.99
    )

    def scheduled(self, rates: tuple[float, ...] | None, calendar_year: int) -> float | None:
        rows = bisect_right(self.from_year or (), calendar_year)
        return rates[rows - 1] if rates and rows else None


@dataclass(frozen=True)
class Debt:
    tenor_years: int | None = declare_years("Tenor", "Years of repayment.", when_empty="no debt")
    interest_rate: float = declare_fraction("Interest rate", "Fixed, all in.", 0.0, money_only=True)
    target_dscr: float | None = declare(
        "Target DSCR",
        "",
        "CFADS after tax, over debt service. It sizes sculpted debt; an annuity that misses it gets a warning.",
        low=1,
        high=20,
        when_empty="sized on gearing",
        money_only=True,
    )
    max_gearing: float | None = declare_fraction(
        "Highest gearing",
        "Debt over all that is funded: CAPEX less grants, the fee, construction interest and the reserve.",
        when_empty="100%",
        money_only=True,
    )
    repayment: str = declare_choice(
        "Repayment",
        "auto is sculpted if there is a target DSCR, and otherwise an annuity.",
        "auto",
        "sculpted",
        "annuity",
    )
    fee_fraction: float = declare_fraction("Arrangement fee", "On the debt.", 0.0, high=0.2, money_only=True)
    reserve_months: float = declare(
        "Reserve account",
        "months",
        "Of the next year's debt service. It earns no interest.",
        0.0,
        high=24,
        money_only=True,
    )
    construction_months: float = declare(
        "Construction period",
        "months",
        "The debt is drawn evenly over it, and its interest is funded.",
        0.0,
        high=60,
        money_only=True,
    )
    drawdown_year: int | None = declare_years(
        "Year drawn", "The debt funds the CAPEX of this project year.", low=0, when_empty="the first build year"
    )

    @property
    def is_sculpted(self) -> bool:
        return self.repayment == "sculpted" or (self.repayment == "auto" and self.target_dscr is not None)
