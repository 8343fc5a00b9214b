"""The compiled passes that turn a solver's answer into a schedule, and that check one. Powers are in MW."""

import numpy as np

from hybridstor.model.arrays import Array
from hybridstor.model.compiled import Output, compiled_pass

_NO_SIGN = 2**63 - 1


@compiled_pass()
def settle_site(
    sell: Array,
    buy: Array,
    bonus: Array,
    generation: Array,
    must_run: Array,
    load: Array,
    export_limit: Array,
    import_limit: Array,
    output_limit: Array,
    charge: Array,
    discharge: Array,
    up: Array,
    down: Array,
    export: Output,
    imported: Output,
    curtailed: Output,
    unmet: Output,
) -> int:
    """The exports and imports that pay best. Where selling and curtailing pay the same, the energy is sold.

    Returns in how many steps selling pays more than buying costs, which must be none.
    """
    crossed = 0
    for t in range(len(export)):
        output = discharge[t] - charge[t]
        usable = min(generation[t], output_limit[t] - output - up[t])
        most, least = usable - load[t] + output, must_run[t] - load[t] + output
        unless_sold = least if buy[t] < -bonus[t] else min(max(least, 0.0), most)
        wanted = most if sell[t] >= -bonus[t] else unless_sold
        net = min(max(wanted, down[t] - import_limit[t]), export_limit[t] - up[t])
        export[t], imported[t] = max(0.0, net), max(0.0, -net)
        curtailed[t] = max(0.0, most - net) + (generation[t] - usable)
        unmet[t] = min(max(0.0, net - most), load[t])
        crossed += sell[t] > buy[t]
    return crossed


@compiled_pass()
def largest_size(first: Array, second: Array) -> float:
    """Sizes are in the order of their bits, and LLVM compares several whole numbers at once, but not floats."""
    first_bits, second_bits, found = first.view(np.int64), second.view(np.int64), 0
    for t in range(len(first)):
        found = max(found, max(first_bits[t] & _NO_SIGN, second_bits[t] & _NO_SIGN))
    return float(np.int64(found).view(np.float64))


# Each check looks at the first `steps`, and sets a bit for each rule that is broken, in the order of the lists in
# checks.py. They are written so that NaN fails.


@compiled_pass()
def check_site(
    generation: Array,
    must_run: Array,
    load: Array,
    export_limit: Array,
    import_limit: Array,
    output_limit: Array,
    charge: Array,
    discharge: Array,
    up: Array,
    down: Array,
    export: Array,
    imported: Array,
    curtailed: Array,
    unmet: Array,
    slack: float,
    steps: int,
) -> int:
    kept = every_rule = 0b11_1111_1111
    for t in range(steps):
        net, delivered = export[t] - imported[t], generation[t] - curtailed[t] + discharge[t] - charge[t]
        kept &= (
            ((export[t] >= -slack) & (export[t] <= export_limit[t] + slack))
            | (imported[t] >= -slack) << 1
            | (imported[t] <= import_limit[t] + slack) << 2
            | ((export[t] <= slack) | (imported[t] <= slack)) << 3
            | (curtailed[t] >= -slack) << 4
            | (generation[t] - curtailed[t] >= must_run[t] - slack) << 5
            | ((unmet[t] >= -slack) & (unmet[t] <= load[t] + slack)) << 6
            | (delivered + up[t] <= output_limit[t] + slack) << 7
            | ((net + up[t] <= export_limit[t] + slack) & (down[t] - net <= import_limit[t] + slack)) << 8
            | (abs(delivered + unmet[t] - load[t] - net) <= slack) << 9
        )
    return kept ^ every_rule


@compiled_pass()
def check_store(
    charge: Array,
    discharge: Array,
    gained: Array,
    lost: Array,
    after_mwh: Array,
    before_mwh: float,
    most_charge: float,
    most_discharge: float,
    in_mwh_per_mw: float,
    out_mwh_per_mw: float,
    retention: float,
    floor_mwh: float,
    ceiling_mwh: float,
    slack: float,
    steps: int,
) -> int:
    """`gained` and `lost` are the flows with those that activation adds."""
    kept = every_rule = 0b1_1111
    for t in range(steps):
        expected_mwh = retention * before_mwh + gained[t] * in_mwh_per_mw - lost[t] * out_mwh_per_mw
        kept &= (
            ((charge[t] >= -slack) & (charge[t] <= most_charge + slack))
            | ((discharge[t] >= -slack) & (discharge[t] <= most_discharge + slack)) << 1
            | ((charge[t] == 0) | (discharge[t] == 0)) << 2
            | ((after_mwh[t] >= floor_mwh - slack) & (after_mwh[t] <= ceiling_mwh + slack)) << 3
            | (abs(expected_mwh - after_mwh[t]) <= slack) << 4
        )
        before_mwh = after_mwh[t]
    return kept ^ every_rule
