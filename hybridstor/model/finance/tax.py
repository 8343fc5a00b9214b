"""Corporate tax, with depreciation, the limit on interest, and losses carried forward."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.assets import Lines
from hybridstor.model.project.inputs.money import Tax


def depreciation_lines(spending: Array, years: int) -> Lines:
    """Straight-line from the year after each amount is spent. The last year writes off what is left."""
    charges = np.convolve(spending, [0.0, *[1 / years] * years])[: len(spending)]
    to_date = np.cumsum(charges)
    return {
        "straight_line": charges,
        "written_down": to_date,
        "depreciation": np.append(charges[:-1], spending.sum() - to_date[-2]),
    }


def tax_lines(tax: Tax, rates: Array, ebitda: Array, ebit: Array, finance_costs: Array) -> Lines:
    """Interest over its limit, and losses, wait without expiry for a year that can use them."""
    rows, waiting_interest, losses = [], 0.0, 0.0
    for earnings, operating, cost in zip(ebitda.tolist(), ebit.tolist(), finance_costs.tolist(), strict=True):
        deducted = waiting_interest + cost
        if tax.interest_cap_fraction is not None:
            deducted = min(deducted, max(tax.interest_cap_fraction * earnings, tax.interest_allowance))
        waiting_interest += cost - deducted
        base = operating - deducted
        used = min(losses, max(base, 0.0), max(tax.loss_cap_fraction * base, tax.loss_allowance))
        added = max(-base, 0.0) * tax.carry_losses
        losses += added - used
        rows.append((deducted, waiting_interest, base, used, losses, base - used + added))
    names = ("interest_deducted", "interest_waiting", "tax_base", "losses_used", "losses_waiting", "taxable")
    lines = dict(zip(names, np.array(rows).T, strict=True))
    return lines | {"tax": lines["taxable"] * rates}
