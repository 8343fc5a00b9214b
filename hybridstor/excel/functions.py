"""The worksheet functions, as plain Python functions over ranges given as lists of rows.

Each takes input tables and headed series, then key, value pairs. Bad input or an undefined figure raises `InputError`.
"""

from collections.abc import Collection, Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from hybridstor.api import dispatch
from hybridstor.excel.calls import Call, UndefinedError, voice_of, without_host
from hybridstor.excel.registry import REGISTRY, Argument, Rows, worksheet_function
from hybridstor.language import Message, Text, at, msg
from hybridstor.model.errors import Failure, InputError, blaming, unknown_name
from hybridstor.model.project.declare import Value, as_text
from hybridstor.model.project.inputs.asset import KW_PER_MW
from hybridstor.model.project.project import Project
from hybridstor.model.project.timeline import DAYS_FROM_1900_TO_1904
from hybridstor.model.resource.charging import station
from hybridstor.model.resource.wind import Weibull, fit_justus, fit_likelihood, yearly_mwh
from hybridstor.reading.arguments import numbers_of, single_value, varies
from hybridstor.reading.entries import Entry
from hybridstor.reading.grid import plain
from hybridstor.studies.shared.advice import require_assets
from hybridstor.studies.shared.quantities import ENERGY_FIGURES, FIGURES, MEASURES, SPANISH_FIGURES, STATISTICS
from hybridstor.studies.shared.results import Results
from hybridstor.studies.shared.severity import worst_first
from hybridstor.writing.sheets.times import serials

_FIGURE = Argument("figure", msg('A figure, such as "irr" or "storage_npv".'))


@worksheet_function("The project's internal rate of return.", alias="HYBRID_TIR")
def HYBRID_IRR(*arguments: object) -> float:
    return _figure("irr", Call(arguments).study("value"))


@worksheet_function("The project's net present value, in EUR.", alias="HYBRID_VAN")
def HYBRID_NPV(*arguments: object) -> float:
    return _figure("npv", Call(arguments).study("value"))


HYBRID_TIR, HYBRID_VAN = HYBRID_IRR, HYBRID_NPV


@worksheet_function("The levelised cost of energy, in EUR/MWh.")
def HYBRID_LCOE(*arguments: object) -> float:
    return _figure("lcoe", Call(arguments).study("value"))


@worksheet_function("Any figure of the valuation, by name.", [_FIGURE])
def HYBRID_RESULT(figure: object, *arguments: object) -> float:
    return _figure(_figure_name(figure), Call(arguments, 2).study("value"))


@worksheet_function("Spills the first year's dispatch, a row for each step, under headers.")
def HYBRID_DISPATCH(*arguments: object) -> Rows:
    call = Call(arguments)

    def work() -> Results:
        project = call.project("dispatch")
        require_assets(project)
        return Results({}, {"dispatch": _timed(dispatch(project), project.site.timezone, call)}, [])

    return _rows(call.remembered("dispatch", work).tables["dispatch"])


@worksheet_function(
    "Spills the cash flow, a row for each year, under headers. In a format 1 workbook, its first 30 columns."
)
def HYBRID_CASHFLOW(*arguments: object) -> Rows:
    return _rows(Call(arguments).study("value").tables["cash_flow"])


@worksheet_function(
    "Spills a figure over one or two inputs. Give each of those keys a range of values: the first runs down, the "
    "second across.",
    [_FIGURE],
    is_slow=True,
)
def HYBRID_TABLE(figure: object, *arguments: object) -> Rows:
    name = _figure_name(figure)
    call = Call(arguments, 2)
    if not call.overrides:
        raise InputError(msg('Give a key and its values, as in "battery.power_mw", A2:A6.'))
    sweep = call.study("sweep", _varied(call) or call.overrides[:1])
    table = sweep.tables["sweep"]
    down, *across = sweep.varied
    if name not in table:
        raise _not_given(name)
    headers = [_label(value) for value in dict.fromkeys(table[across[0]].tolist())] if across else [name]
    labels = [_label(value) for value in table[down].tolist()[:: len(headers)]]
    grid = _rows(pd.DataFrame(table[name].to_numpy().reshape(len(labels), -1)))[1:]
    return [[" \\ ".join(sweep.varied), *headers], *([label, *row] for label, row in zip(labels, grid, strict=True))]


@worksheet_function("The PV plant's yearly output before curtailment, in MWh.")
def HYBRID_PV_YIELD(*arguments: object) -> float:
    call = Call(arguments)
    project = call.project("value")
    if not project.pv.is_present:
        raise InputError(at(project.where("pv.capacity_mw"), "there is no PV plant."))
    year = project.years()[0]
    return float(year.values["pv"].sum()) * year.timeline.step_h * project.pv.working_mw(project.pv.build_year + 1)


@worksheet_function(
    "A statistic of a figure over the risk study's paths. P90 is the value exceeded 90% of the time.",
    [
        Argument("measure", msg("total_revenue, revenue, irr, npv, equity_irr, storage_irr, min_dscr or energy.")),
        Argument(
            "statistic",
            msg(
                'Such as "p90", "mean", "cvar", "miss_probability" or "default_probability". Of energy, "p50", '
                '"p90_one_year" or "p90_ten_year".'
            ),
        ),
    ],
    is_slow=True,
)
def HYBRID_RISK(measure: object, statistic: object, *arguments: object) -> float:
    name = _risk_name(measure, statistic)
    if (value := Call(arguments, 3).study("risk").figures[name]) is None:
        raise UndefinedError(msg("{name} is undefined. HYBRID_CHECK says why.", name=name))
    return value


def _risk_name(measure: object, statistic: object) -> str:
    if _word(measure) == "energy":
        statistics = {figure.removeprefix("energy_").removesuffix("_mwh"): figure for figure in ENERGY_FIGURES}
        _require(word := _word(statistic), statistics, 2, msg('there is no statistic "{name}".', name=word))
        return statistics[word]
    name = _figure_name(measure)
    _require(name, [*MEASURES, "energy"], 1, msg('there is no measure of risk "{name}".', name=name))
    word = _word(statistic)
    _require(
        word,
        [*STATISTICS, "miss_probability", "default_probability"],
        2,
        msg('there is no statistic "{name}".', name=word),
    )
    return f"{name}_{word}" if word in STATISTICS else word


@worksheet_function("Spills the first year's demand at the chargers, in kW, under headers.")
def HYBRID_EV_DEMAND(*arguments: object) -> Rows:
    call = Call(arguments)
    project = call.project("dispatch")
    if not project.ev.chargers:
        raise InputError(at(project.where("ev.chargers"), "there is no charging station."))
    zone = project.site.timezone
    axis = project.profiles().timeline
    demand = pd.DataFrame({"demand_kw": station(project.ev, axis, zone).demand_mw * KW_PER_MW}, axis.index)
    return _rows(_timed(demand[: axis.steps_in_first_year(zone)], zone, call))


@worksheet_function("The smallest usable storage that meets firm.target, in MWh.", is_slow=True)
def HYBRID_FIRM_SIZE(*arguments: object) -> float:
    return _figure("storage_mwh", Call(arguments).study("firm"))


def _timed(table: pd.DataFrame, zone: str, call: Call) -> pd.DataFrame:
    times = np.array(serials(table.index, zone)) - call.host.dates_from_1904 * DAYS_FROM_1900_TO_1904
    return pd.concat([pd.DataFrame({f"time ({zone})": times}, table.index), table], axis=1)


@worksheet_function(
    "Spills the Weibull k and c of a range of wind speeds.",
    [
        Argument("speeds", msg("In m/s. A header and empty cells are passed over.")),
        Argument("fit", msg('"justus" (the default) or "likelihood".'), optional=True),
    ],
    takes_project=False,
)
def HYBRID_WEIBULL(speeds: object, fit: object = None) -> Rows:
    fits = {"justus": fit_justus, "likelihood": fit_likelihood}
    name = _word(fit) or "justus"
    _require(name, fits, 2, msg('there is no fit "{name}".', name=name))
    values = numbers_of(speeds, _argument(1)).ravel()
    with blaming(_argument(1)):
        return [list(fits[name](values[~np.isnan(values)]))]


@worksheet_function(
    "One turbine's yearly yield in a Weibull wind, in MWh.",
    [
        Argument("turbine", msg('A type such as "V90/2000", or two columns: m/s and kW.')),
        Argument("k", msg("The Weibull shape.")),
        Argument("c", msg("The Weibull scale at hub height, in m/s.")),
        Argument("losses", msg("As a share of the yield."), optional=True),
    ],
    takes_project=False,
)
def HYBRID_WIND_YIELD(turbine: object, k: object, c: object, losses: object = None) -> float:
    given = {"wind.weibull_k": k, "wind.weibull_c_m_s": c, "wind.losses": losses}
    values = {
        key: Entry(key, single_value(raw), _argument(number), in_cell=True).value()
        for number, (key, raw) in enumerate(given.items(), 2)
    }
    if isinstance(name := single_value(turbine), str):
        values["wind.turbine"] = name
    else:
        table = numbers_of(turbine, _argument(1))
        table = table[~np.isnan(table).all(axis=1)]
        if table.shape[1] != 2 or np.isnan(table).any():
            raise InputError(at(_argument(1), "a power curve is two full columns, speed in m/s and power in kW."))
        values["wind.curve_speed_m_s"], values["wind.curve_power_kw"] = map(tuple, table.T.tolist())
    wind = Project().with_values(values).wind
    if wind.weibull_k is None or wind.weibull_c_m_s is None:
        raise InputError(msg("Give both k and c."))
    with blaming(_argument(1)):
        return yearly_mwh(wind.curve, Weibull(wind.weibull_k, wind.weibull_c_m_s)) * (1 - wind.losses)


@worksheet_function(
    "Spills the reasons for another function's error, and its warnings. Give it the same arguments; for a "
    "wind function or HYBRID_FIRM_SIZE, put its name first.",
    is_slow=True,
)
def HYBRID_CHECK(*arguments: object) -> Rows:
    """The first column is the same in every language, since users' formulas test it."""
    try:
        rows: list[tuple[str, Text]] = [("Warning", warning) for warning in worst_first(_warnings(arguments))]
    except Failure as failure:
        rows = [("Error", problem) for problem in failure.messages]
    voice = voice_of(arguments)
    return [[kind, voice.say(text)] for kind, text in rows or [("OK", msg("No problems found."))]]


def _warnings(arguments: Sequence[object]) -> list[Message]:
    """Does the work of the function that these arguments are for."""
    names = list(takewhile(_is_name, map(single_value, arguments[:2])))
    if not names:
        return Call(arguments).study("value").cautions
    function = REGISTRY.get(str(names[0]).upper())
    if function and function.work is HYBRID_FIRM_SIZE:
        return Call(arguments[1:], 2).study("firm").cautions
    if function and not function.takes_project:
        function.work(*without_host(arguments)[1 : 1 + len(function.arguments)])
        return []
    if len(names) == 2:
        _risk_name(*names)
        return Call(arguments[2:], 3).study("risk").cautions
    figure = _figure_name(names[0])
    call = Call(arguments[1:], 2)
    varied = _varied(call)
    results = call.study("sweep" if varied else "value", varied)
    if figure not in (results.tables["sweep"] if varied else results.figures):
        raise _not_given(figure)
    return results.cautions


def _is_name(value: object) -> bool:
    """The name of a figure, a statistic or a function has no point in it, and a key has one."""
    return isinstance(value, str) and "." not in value


def _varied(call: Call) -> Sequence[Entry]:
    return [entry for entry in call.overrides if varies(entry)]


def _argument(number: int) -> Message:
    return msg("argument {number}", number=number)


def _word(argument: object) -> str:
    return plain(str(single_value(argument) or ""))


def _require(word: str, known: Collection[str], number: int, cause: Message) -> None:
    if word not in known:
        raise InputError(at(_argument(number), unknown_name(cause, word, known)))


def _figure_name(argument: object) -> str:
    word = _word(argument)
    name = SPANISH_FIGURES.get(word, word)
    _require(name, FIGURES, 1, msg('there is no figure "{name}".', name=name))
    return name


def _figure(name: str, results: Results) -> float:
    if name not in results.figures:
        raise _not_given(name)
    if (value := results.figures[name]) is None:
        raise UndefinedError(results.remarks[name])
    return value


def _label(value: Value) -> float | str | None:
    return as_text(value) or None if isinstance(value, bool | str | tuple) else value


def _not_given(name: str) -> UndefinedError:
    return UndefinedError(msg("This project has no {name}. {meaning}", name=name, meaning=FIGURES[name].help))


def _rows(table: pd.DataFrame) -> Rows:
    values = table.astype(float)
    return [list(table.columns), *values.astype(object).where(values.notna(), None).to_numpy().tolist()]
