"""One loan: its size, what it funds, and its repayment."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.finance.assets import Lines
from hybridstor.model.project.inputs.money import Debt

MONTHS = 12


def debt_lines(debt: Debt, drawn_in: int, net_capex: float, sizing_cfads: Array) -> tuple[Lines, dict[str, float]]:
    """Yearly lines and single amounts. Service is level, or has the shape of `sizing_cfads` where that is positive."""
    year, rate = np.arange(len(sizing_cfads)), debt.interest_rate
    drawn, repaying = (year == drawn_in) * 1.0, ((year > drawn_in) & (year <= drawn_in + (debt.tenor_years or 0))) * 1.0
    discount, available = repaying / (1 + rate) ** (year - drawn_in), np.maximum(sizing_cfads, 0)
    shape = repaying * (available if debt.is_sculpted else 1)
    shape_value = float(shape @ discount)
    per_unit = shape / shape_value if shape_value else shape
    next_per_unit = np.append(per_unit[1:], 0)

    # The fee, construction interest and first reserve are shares of the debt, so gearing needs no iteration.
    construction, reserve_years = rate * debt.construction_months / MONTHS / 2, debt.reserve_months / MONTHS
    extras = debt.fee_fraction + construction + reserve_years * float(next_per_unit @ drawn)
    gearing = 1.0 if debt.max_gearing is None else debt.max_gearing
    by_gearing = gearing * net_capex / max(1 - gearing * extras, 1e-9) if shape_value else 0.0
    by_cover = shape_value / debt.target_dscr if debt.is_sculpted and debt.target_dscr else by_gearing
    amount = min(by_gearing, by_cover)

    service, balance, owed = amount * per_unit, [], 0.0
    for new, paying, paid in zip(drawn.tolist(), repaying.tolist(), service.tolist(), strict=True):
        balance.append(owed := owed * (1 + rate * paying) + amount * new - paid)
    interest = rate * repaying * np.append(0, balance[:-1])
    reserve = reserve_years * amount * next_per_unit
    lines = {
        "debt_drawn_flag": drawn,
        "debt_repaying": repaying,
        "debt_discount": discount,
        "debt_shape": shape,
        "service_per_unit": per_unit,
        "next_service_per_unit": next_per_unit,
        "debt_drawn": amount * drawn,
        "debt_fee": amount * debt.fee_fraction * drawn,
        "construction_interest": amount * construction * drawn,
        "debt_service": service,
        "interest": interest,
        "principal": service - interest,
        "debt_balance": np.array(balance),
        "reserve": reserve,
        "reserve_funding": np.diff(reserve, prepend=0),
        "debt_costs_spread": amount * (debt.fee_fraction + construction) * repaying / (debt.tenor_years or 1),
    }
    singles = {
        "shape_value": shape_value,
        "debt_extras": extras,
        "debt_by_gearing": by_gearing,
        "debt_by_cover": by_cover,
    }
    return lines, singles | {
        "debt": amount,
        "construction_share": construction,
        "funded": net_capex + amount * extras,
        "net_capex": net_capex,
    }
