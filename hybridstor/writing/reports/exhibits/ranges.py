"""How far the returns move: with the battery's size, with each input, and over the paths of the risk study."""

from itertools import pairwise

import numpy as np

from hybridstor.language import Amount, Message, Numeral, Text, joined, msg, plural
from hybridstor.studies.shared.findings import RETURNS, percent, share_short_of_cover
from hybridstor.studies.shared.valuation import target_rate
from hybridstor.writing.reports.exhibits.case import (
    PERCENT,
    Case,
    Column,
    Entry,
    Number,
    Shown,
    chance_in_words,
    number,
)
from hybridstor.writing.reports.heat import heat
from hybridstor.writing.sheets.chart_data import round_step

_MOST_BARS = 8
_ABOUT_BINS = 11  # the labels of more would touch
_TAIL = 0.02  # the share of paths at each end that goes into one bin, or a total loss would squeeze all the others
_LEAST_SHARE = 0.01


def irr_map(case: Case) -> Shown:
    project, results = case.project, case.results["sweep"]
    if (table := results.tables.get("sweep")) is None:
        return Shown({})
    name, hurdle = project.finance.target_of, target_rate(project)
    down, across = results.varied
    grid = table.pivot(index=down, columns=across, values=name)
    values = grid.to_numpy().ravel().tolist()
    fills = heat(values, hurdle) if hurdle is not None else [""] * len(values)
    entries: list[Entry] = [
        entry._replace(fill=fill) if isinstance(entry := number(value, PERCENT), Number) else entry
        for value, fill in zip(values, fills, strict=True)
    ]

    def size(value: float) -> Message:
        is_power = down == "battery.power_mw"
        return joined([Amount(value, "MW")]) if is_power else plural("{count} module", "{count:,} modules", int(value))

    columns = {"size": Column(msg("Battery"), [size(value) for value in grid.index])}
    for place, hours in enumerate(grid.columns):
        columns[f"{hours} h"] = Column(joined([Amount(hours, "h")]), entries[place :: len(grid.columns)])
    what = msg("The {name} of the same site with other sizes of battery.", name=RETURNS[name])
    if hurdle is None:
        return Shown(columns, what)
    colours = msg("Green clears the hurdle of {hurdle}, and red does not.", hurdle=percent(hurdle))
    return Shown(columns, joined([what, colours]))


def swings(case: Case) -> Shown:
    if (npv := case.figures["npv"]) is None:
        return Shown({})
    results, change = case.results["sensitivity"], case.project.sensitivity.change
    table = results.tables["tornado"].head(_MOST_BARS)
    labels = [results.labels[label] for label in table["input"]]
    columns = {
        "input": Column(msg("Input"), labels),
        "lower": case.amounts(msg("Input lower"), table["npv_low"] - npv),
        "higher": case.amounts(msg("Input higher"), table["npv_high"] - npv),
    }
    comment = msg(
        "Each input is moved down and up by {change:.0%} of itself, from an NPV of {npv}. The lowest NPV that results "
        "is {lowest}.",
        change=change,
        npv=case.money_in_words(npv),
        lowest=case.money_in_words(table[["npv_low", "npv_high"]].min().min()),
    )
    return Shown(columns, comment)


def outcomes(case: Case) -> Shown:
    """The share of paths in each bin of the IRR that has the hurdle. A bin's edge is at the hurdle."""
    project, results = case.project, case.results["risk"]
    name, hurdle = project.finance.target_of, target_rate(project)
    values = results.tables["paths"][name].to_numpy()
    if np.isnan(values).any():
        return Shown({})
    low, high = np.quantile(values, [_TAIL, 1 - _TAIL], method="nearest")
    low = max(low, 2 * np.median(values) - high - 0.1)
    if hurdle is not None and values.min() < hurdle <= values.max():  # so that no tail takes the other side's colour
        low, high = min(low, hurdle - 1e-9), max(high, hurdle)
    least_step, origin = max(high - low, 0.001) / _ABOUT_BINS, hurdle or 0.0
    step = round_step(least_step)
    step = step / 2 if step / 2 >= least_step else step  # 2.5, where 5 would leave few bins
    first, last = (int(np.floor((end - origin) / step)) for end in (low, high))
    bins = np.clip(np.floor((values - origin) / step).astype(int), first, last)
    shares = np.bincount(bins - first, minlength=last - first + 1) / len(values)
    edges = [Numeral(f"{round(100 * (origin + step * edge), 6) + 0:g}") for edge in range(first, last + 2)]
    labels: list[Text] = [msg("{low} to {high}", low=start, high=end) for start, end in pairwise(edges)]
    if last > first:
        labels[0], labels[-1] = joined(["<", edges[1]]), joined(["≥", edges[-2]])
    is_short = (np.arange(first, last + 1) < 0) & (hurdle is not None)
    columns = {"irr": Column(msg("IRR, %"), labels)}
    for column, header, own in (("below", msg("Below the hurdle"), is_short), ("above", msg("Other paths"), ~is_short)):
        if own.any():
            columns[column] = Column(
                header, [Number(share, "0%") if kept else None for share, kept in zip(shares, own, strict=True)]
            )
    return Shown(columns, _on_the_paths(case, len(values)))


def _on_the_paths(case: Case, count: int) -> Message:
    figures, name = case.results["risk"].figures, case.project.finance.target_of
    sentences = [
        msg(
            "Over {count:,} paths of prices and weather, the median {name} is {median:.1%}, and nine in ten exceed "
            "{p90:.1%}.",
            count=count,
            name=RETURNS[name],
            median=figures[f"{name}_p50"],
            p90=figures[f"{name}_p90"],
        )
    ]
    if (missed := figures["miss_probability"]) is not None:
        in_red = msg(
            "The hurdle is missed on {chance} of the paths (in red), with a sampling error of {error:.1f} points.",
            chance=chance_in_words(missed),
            error=100 * (figures["miss_probability_error"] or 0),
        )
        sentences.append(in_red if missed else msg("The hurdle is met on every path."))
    if figures["npv_mean"] is not None:
        mean, error = case.money_in_words(figures["npv_mean"]), case.money_in_words(figures["npv_mean_error"])
        sentences.append(msg("The mean NPV is {mean}, with a sampling error of {error}.", mean=mean, error=error))
    if (chance := figures["default_probability"]) is not None:
        sentences.append(_on_the_cover(case, chance))
    return joined(sentences)


def _on_the_cover(case: Case, default_probability: float) -> Message:
    covenant, below_one = case.project.debt.default_dscr, chance_in_words(default_probability)
    breached = share_short_of_cover(case.results["risk"].tables["paths"], covenant)
    if not breached:
        return msg("No path breaches the DSCR covenant of {covenant:.2f}.", covenant=covenant)
    if covenant <= 1:
        return msg("The DSCR falls below 1 at some time on {chance} of all paths.", chance=below_one)
    breach = msg(
        "The DSCR breaches its covenant of {covenant:.2f} at some time on {breached} of all paths.",
        covenant=covenant,
        breached=chance_in_words(breached),
    )
    worse = msg("It falls below 1 on {chance}.", chance=below_one)
    return joined([breach, worse if default_probability else msg("It never falls below 1.")])


def uncertainties(case: Case) -> Shown:
    results = case.results["risk"]
    table = results.tables["drivers"]
    table = table[table["npv_share"] >= _LEAST_SHARE].sort_values("npv_share", ascending=False)
    if table.empty:
        return Shown({})
    names = Column(msg("Uncertainty"), [results.labels[label] for label in table["uncertainty"]])
    return Shown(
        {"uncertainty": names, "share": Column(msg("Share"), [Number(one, "0%") for one in table["npv_share"]])}
    )
