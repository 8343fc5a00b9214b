"""The compiled passes that make a year's series, and that sum its schedule by month."""

from hybridstor.model.arrays import Array, IntArray
from hybridstor.model.compiled import Output, compiled_pass, unsigned
from hybridstor.model.operation.totals import MONTHS


@compiled_pass()
def add_outputs(pv_mw: float, pv: Array, wind_mw: float, wind: Array, total_mw: Output) -> None:
    for t in range(len(total_mw)):
        total_mw[t] = pv_mw * pv[t] + wind_mw * wind[t]


@compiled_pass()
def plant_side_prices(
    price: Array,
    bought_at: Array,
    export_premium: Array,
    import_premium: Array,
    toll_per_mwh: float,
    tax_rate: float,
    delivered: float,
    sell: Output,
    buy: Output,
) -> None:
    """Importing while exporting must never seem to pay, so an export is valued at no more than an import."""
    for t in range(len(sell)):
        net = price[t] - toll_per_mwh - tax_rate * max(price[t], 0.0) + export_premium[t]
        buy[t] = (bought_at[t] + import_premium[t]) / delivered
        sell[t] = min(net * delivered, buy[t])


@compiled_pass()
def revenue_by_step(
    price: Array,
    buy: Array,
    export_mw: Array,
    import_mw: Array,
    unmet_mw: Array,
    step_h: float,
    delivered: float,
    toll_per_mwh: float,
    revenue: Output,
) -> None:
    """Sales less tolls and purchases, as `sum_months` counts them."""
    for t in range(len(revenue)):
        sold = export_mw[t] * delivered * (price[t] - toll_per_mwh)
        revenue[t] = (sold - (import_mw[t] + unmet_mw[t]) / delivered * buy[t]) * step_h


@compiled_pass(any_order=True)
def sum_months(
    bounds: IntArray,
    months: IntArray,
    price: Array,
    buy: Array,
    bonus: Array,
    generation_mw: Array,
    export_limit_mw: Array,
    export_mw: Array,
    import_mw: Array,
    curtailed_mw: Array,
    unmet_mw: Array,
    discharge_mw: Array,
    cycling_in_mw: Array,
    cycling_out_mw: Array,
    cycles_per_mw_in: float,
    cycles_per_mw_out: float,
    step_h: float,
    delivered: float,
    toll_per_mwh: float,
    tax_rate: float,
    table: Output,
) -> None:
    """Add the first fields of `Totals` to a flat `table` by field and month. The transformer passes on `delivered`.

    Unmet load is costed as if it were bought, so that failing to serve it never looks like a saving.
    """
    for part in range(len(months)):
        exported = imported = sales = purchases = taxed = bonuses = used = used_value = 0.0
        curtailed = at_limit = discharged = discharge_value = cycles = prices = 0.0
        for t in range(unsigned(bounds[part]), unsigned(bounds[part + 1])):
            used_mw, sold = generation_mw[t] - curtailed_mw[t], export_mw[t] * price[t]
            exported += export_mw[t]
            imported += import_mw[t]
            sales += sold
            purchases += (import_mw[t] + unmet_mw[t]) * buy[t]
            taxed += sold if sold > 0 else 0.0
            bonuses += used_mw * bonus[t]
            used += used_mw
            used_value += used_mw * price[t]
            curtailed += curtailed_mw[t]
            at_limit += 1.0 if (export_mw[t] >= export_limit_mw[t] * (1 - 1e-9)) & (export_mw[t] > 0) else 0.0
            discharged += discharge_mw[t]
            discharge_value += discharge_mw[t] * price[t]
            cycles += cycling_in_mw[t] * cycles_per_mw_in + cycling_out_mw[t] * cycles_per_mw_out
            prices += price[t]
        steps = float(bounds[part + 1] - bounds[part])
        sums = (
            *(exported * delivered, imported / delivered, sales * delivered, exported * delivered * toll_per_mwh),
            *(purchases / delivered, taxed * delivered * tax_rate, bonuses, used, used_value, curtailed, at_limit),
            *(discharged, discharge_value, cycles / step_h, steps, prices),
        )
        for field in range(len(sums)):
            table[field * MONTHS + months[part]] += sums[field] * step_h
