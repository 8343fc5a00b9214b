"""The inputs of valuation, tax and debt."""

from bisect import bisect_right
from dataclasses import dataclass

from hybridstor.model.project.declare import choice, column, declare, flag, fraction, money, number, whole, years


@dataclass(frozen=True)
class Finance:
    discount_rate: float | None = declare(
        fraction("Discount rate", low=-0.5, when_empty="the WACC", money_only=True),
        "For NPV (VAN) and LCOE. Nominal if there is inflation.",
    )
    inflation: float = declare(
        fraction("Inflation", 0.0, low=-0.5, high=0.5, money_only=True),
        "Yearly growth of prices and costs, which are stated at year-0 prices.",
    )
    first_year: int | None = declare(
        whole("Calendar year of year 1", "", low=1950, high=2200, when_empty="the prices' first"),
        "For tax rates by year, and to enter a price curve.",
    )
    project_years: int | None = declare(
        years("Project's length", when_empty="until the last life ends"), "Assets stop then, whatever their lives."
    )
    credit_unused_life: bool = declare(
        flag("Credit unused life", False),
        "Yes: when the project ends, each asset is worth the unused share of its last cost, with inflation "
        "to that year.",
    )
    target_irr: float | None = declare(
        fraction("Target IRR", low=-0.5, when_empty="the discount rate", money_only=True),
        "The hurdle rate, for break-even prices and CAPEX.",
    )
    target_of: str = declare(
        choice("The target is for", "irr", "equity_irr", "storage_irr"), "Which IRR must reach it."
    )


@dataclass(frozen=True)
class Wacc:
    cost_of_equity: float | None = declare(
        fraction("Cost of equity", when_empty="no WACC", money_only=True), "The return that shareholders require."
    )
    cost_of_debt: float | None = declare(
        fraction("Cost of debt", money_only=True), "Before tax. Needed if there is a share of debt."
    )
    debt_share: float = declare(
        fraction("Share of debt", 0.0, money_only=True), "Debt over debt plus equity. For the WACC only."
    )
    tax_rate: float = declare(
        fraction("Tax rate on interest", 0.0, money_only=True), "Lowers the cost of debt in the WACC, and nothing else."
    )


@dataclass(frozen=True)
class Tax:
    rate: float = declare(
        fraction("Corporate tax", 0.0, high=0.99, money_only=True),
        "On taxable profit, in years that the table below leaves out.",
    )
    depreciation_years: int | None = declare(
        years("Depreciation", when_empty="the project's length", money_only=True),
        "Straight-line. What is left when the project ends is written off.",
    )
    carry_losses: bool = declare(
        flag("Carry losses forward", True), "No: a loss gives tax back at once, as in a group with other profits."
    )
    loss_cap_fraction: float = declare(
        fraction("Cap on losses used", 1.0, money_only=True),
        "The share of a year's profit that earlier losses may offset.",
    )
    loss_allowance: float = declare(money("Losses always allowed", "EUR", high=1e12), "A year, whatever the cap.")
    interest_cap_fraction: float | None = declare(
        fraction("Cap on interest", when_empty="no cap", money_only=True),
        "The share of EBITDA up to which it is deductible. The excess carries forward.",
    )
    interest_allowance: float = declare(money("Interest always allowed", "EUR", high=1e12), "A year, whatever the cap.")
    generation_rate: float = declare(
        fraction("Generation tax", 0.0, high=0.99),
        "On sales at positive prices, in years that the table below leaves out.",
    )
    from_year: tuple[float, ...] | None = declare(
        column("Tax table: from year", "", low=1950, high=2200),
        "Calendar years, rising. Each row holds until the next.",
    )
    generation_rate_by_year: tuple[float, ...] | None = declare(
        column("Generation tax by year", "%", high=0.99), "One for each year of the table."
    )
    rate_by_year: tuple[float, ...] | None = declare(
        column("Corporate tax by year", "%", high=0.99), "One for each year of the table."
    )

    def scheduled(self, rates: tuple[float, ...] | None, calendar_year: int) -> float | None:
        rows = bisect_right(self.from_year or (), calendar_year)
        return rates[rows - 1] if rates and rows else None


@dataclass(frozen=True)
class Debt:
    tenor_years: int | None = declare(years("Tenor", when_empty="no debt"), "Years of repayment.")
    interest_rate: float = declare(fraction("Interest rate", 0.0, money_only=True), "Fixed, all in.")
    target_dscr: float | None = declare(
        number("Target DSCR", "", low=1, high=20, when_empty="sized on gearing", money_only=True),
        "CFADS after tax, over debt service. It sizes sculpted debt; an annuity that misses it gets a warning.",
    )
    max_gearing: float | None = declare(
        fraction("Highest gearing", when_empty="100%", money_only=True),
        "Debt over all that is funded: CAPEX less grants, the fee, construction interest and the reserve.",
    )
    repayment: str = declare(
        choice("Repayment", "auto", "sculpted", "annuity"),
        "auto is sculpted if there is a target DSCR, and otherwise an annuity.",
    )
    fee_fraction: float = declare(fraction("Arrangement fee", 0.0, high=0.2, money_only=True), "On the debt.")
    reserve_months: float = declare(
        number("Reserve account", "months", 0.0, high=24, money_only=True),
        "Of the next year's debt service. It earns no interest.",
    )
    construction_months: float = declare(
        number("Construction period", "months", 0.0, high=60, money_only=True),
        "The debt is drawn evenly over it, and its interest is funded.",
    )
    drawdown_year: int | None = declare(
        years("Year drawn", low=0, when_empty="the first build year"), "The debt funds the CAPEX of this project year."
    )

    @property
    def is_sculpted(self) -> bool:
        return self.repayment == "sculpted" or (self.repayment == "auto" and self.target_dscr is not None)
