"""The worksheet functions, as plain Python functions over ranges given as lists of rows.

Each takes input tables and headed series, then key, value pairs. Bad input or an undefined figure raises `InputError`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hybridstor.api import dispatch
from hybridstor.excel.calls import Call, UndefinedError, without_host
from hybridstor.excel.registry import REGISTRY, Argument, Rows, Words, worksheet_function
from hybridstor.language import at, msg
from hybridstor.model.errors import InputError, unknown_name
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
from hybridstor.studies.shared.quantities import FIGURES, MEASURES, SPANISH_FIGURES, STATISTICS
from hybridstor.studies.shared.results import Results
from hybridstor.writing.sheets.times import serials

_FIGURE = Argument(
    "figure", Words('A figure, such as "irr" or "storage_npv".', 'Un resultado, como "irr" o "storage_npv".')
)


@worksheet_function("The project's internal rate of return.", "La tasa interna de retorno.", alias="HYBRID_TIR")
def HYBRID_IRR(*arguments: object) -> float:
    return _figure("irr", Call(arguments).study("value"))


@worksheet_function("The project's net present value, in EUR.", "El valor actual neto, en EUR.", alias="HYBRID_VAN")
def HYBRID_NPV(*arguments: object) -> float:
    return _figure("npv", Call(arguments).study("value"))


HYBRID_TIR, HYBRID_VAN = HYBRID_IRR, HYBRID_NPV


@worksheet_function("The levelised cost of energy, in EUR/MWh.", "El coste nivelado de la energía, en EUR/MWh.")
def HYBRID_LCOE(*arguments: object) -> float:
    return _figure("lcoe", Call(arguments).study("value"))


@worksheet_function("Any figure of the valuation, by name.", "Cualquier resultado, por su nombre.", [_FIGURE])
def HYBRID_RESULT(figure: object, *arguments: object) -> float:
    return _figure(_figure_name(figure), Call(arguments, 2).study("value"))


@worksheet_function(
    "Spills the first year's dispatch, a row for each step, under headers.",
    "Devuelve la operación del primer año, con una fila por periodo y encabezados.",
)
def HYBRID_DISPATCH(*arguments: object) -> Rows:
    call = Call(arguments)

    def work() -> Results:
        project = call.project("dispatch")
        require_assets(project)
        return Results({}, {"dispatch": _timed(dispatch(project), project.site.timezone, call)}, [])

    return _rows(call.remembered("dispatch", work).tables["dispatch"])


@worksheet_function(
    "Spills the cash flow, a row for each year, under headers.",
    "Devuelve el flujo de caja, con una fila por año y encabezados.",
)
def HYBRID_CASHFLOW(*arguments: object) -> Rows:
    return _rows(Call(arguments).study("value").tables["cash_flow"])


@worksheet_function(
    "Spills a figure over one or two inputs. Give each of those keys a range of values: the first runs down, the "
    "second across.",
    "Devuelve un resultado al variar uno o dos datos. Dé a cada clave un rango de valores: la primera va en filas y la "
    "segunda en columnas.",
    [_FIGURE],
)
def HYBRID_TABLE(figure: object, *arguments: object) -> Rows:
    name, call = _figure_name(figure), Call(arguments, 2)
    if not call.overrides:
        raise InputError('Give a key and its values, as in "battery.power_mw", A2:A6.')
    sweep = call.study("sweep", _varied(call) or call.overrides[:1])
    table, (down, *across) = sweep.tables["sweep"], sweep.varied
    if name not in table:
        raise _not_given(name)
    headers = [_label(value) for value in dict.fromkeys(table[across[0]].tolist())] if across else [name]
    labels = [_label(value) for value in table[down].tolist()[:: len(headers)]]
    grid = _rows(pd.DataFrame(table[name].to_numpy().reshape(len(labels), -1)))[1:]
    return [[" \\ ".join(sweep.varied), *headers], *([label, *row] for label, row in zip(labels, grid, strict=True))]


@worksheet_function(
    "The PV plant's yearly output before curtailment, in MWh.",
    "La producción fotovoltaica anual antes de vertidos, en MWh.",
)
def HYBRID_PV_YIELD(*arguments: object) -> float:
    call = Call(arguments)
    project = call.project("value")
    if not project.pv.is_present:
        raise InputError(f"{project.where('pv.capacity_mw')}: there is no PV plant.")
    year = project.years()[0]
    return float(year.values["pv"].sum()) * year.timeline.step_h * project.pv.working_mw(project.pv.build_year + 1)


@worksheet_function(
    "A statistic of a figure over the risk study's paths. P90 is the value exceeded 90% of the time.",
    "Un estadístico de un resultado en el análisis de riesgo. P90 es el valor que se supera el 90% de las veces.",
    [
        Argument(
            "measure",
            Words(
                "revenue, irr, npv, equity_irr, storage_irr or min_dscr.",
                "revenue, irr, npv, equity_irr, storage_irr o min_dscr.",
            ),
        ),
        Argument(
            "statistic",
            Words(
                'Such as "p90", "mean", "cvar" or "miss_probability".',
                'Como "p90", "mean", "cvar" o "miss_probability".',
            ),
        ),
    ],
)
def HYBRID_RISK(measure: object, statistic: object, *arguments: object) -> float:
    name, results = _risk_name(measure, statistic), Call(arguments, 3).study("risk")
    if (value := results.figures[name]) is None:
        raise UndefinedError(f"{name} is undefined. HYBRID_CHECK says why.")
    return value


def _risk_name(measure: object, statistic: object) -> str:
    name, word = _figure_name(measure), plain(str(single_value(statistic) or ""))
    if name not in MEASURES:
        raise InputError(
            at("argument 1", unknown_name(msg('there is no measure of risk "{name}".', name=name), name, MEASURES))
        )
    if word not in (known := [*STATISTICS, "miss_probability"]):
        raise InputError(at("argument 2", unknown_name(msg('there is no statistic "{name}".', name=word), word, known)))
    return f"{name}_{word}" if word in STATISTICS else word


@worksheet_function(
    "Spills the first year's demand at the chargers, in kW, under headers.",
    "Devuelve la demanda de los cargadores en el primer año, en kW, con encabezados.",
)
def HYBRID_EV_DEMAND(*arguments: object) -> Rows:
    call = Call(arguments)
    project = call.project("dispatch")
    if not project.ev.chargers:
        raise InputError(f"{project.where('ev.chargers')}: there is no charging station.")
    zone, axis = project.site.timezone, project.profiles().timeline
    demand_kw = station(project.ev, axis, zone).demand_mw * KW_PER_MW
    return _rows(
        _timed(pd.DataFrame({"demand_kw": demand_kw}, axis.index)[: axis.steps_in_first_year(zone)], zone, call)
    )


@worksheet_function(
    "The smallest usable storage that meets firm.target, in MWh.",
    "El menor almacenamiento útil que cumple firm.target, en MWh.",
)
def HYBRID_FIRM_SIZE(*arguments: object) -> float:
    return _figure("storage_mwh", Call(arguments).study("firm"))


def _timed(table: pd.DataFrame, zone: str, call: Call) -> pd.DataFrame:
    times = np.array(serials(table.index, zone)) - call.host.dates_from_1904 * DAYS_FROM_1900_TO_1904
    return pd.concat([pd.DataFrame({f"time ({zone})": times}, table.index), table], axis=1)


@worksheet_function(
    "Spills the Weibull k and c of a range of wind speeds.",
    "Devuelve k y c de Weibull para un rango de velocidades de viento.",
    [
        Argument(
            "speeds",
            Words(
                "In m/s. A header and empty cells are passed over.",
                "En m/s. Se omiten el encabezado y las celdas vacías.",
            ),
        ),
        Argument(
            "fit",
            Words('"justus" (the default) or "likelihood".', '"justus" (por omisión) o "likelihood".'),
            optional=True,
        ),
    ],
    takes_project=False,
)
def HYBRID_WEIBULL(speeds: object, fit: object = None) -> Rows:
    fits, name = {"justus": fit_justus, "likelihood": fit_likelihood}, plain(str(single_value(fit) or "justus"))
    if name not in fits:
        raise InputError(at("argument 2", unknown_name(msg('there is no fit "{name}".', name=name), name, fits)))
    values = numbers_of(speeds, "argument 1").ravel()
    try:
        return [list(fits[name](values[~np.isnan(values)]))]
    except ValueError as error:
        raise InputError(f"argument 1: {error}") from None


@worksheet_function(
    "One turbine's yearly yield in a Weibull wind, in MWh.",
    "La producción anual de un aerogenerador con un viento de Weibull, en MWh.",
    [
        Argument(
            "turbine",
            Words(
                'A type such as "V90/2000", or two columns: m/s and kW.',
                'Un modelo como "V90/2000", o dos columnas: m/s y kW.',
            ),
        ),
        Argument("k", Words("The Weibull shape.", "El parámetro de forma.")),
        Argument(
            "c",
            Words("The Weibull scale at hub height, in m/s.", "El parámetro de escala a la altura de buje, en m/s."),
        ),
        Argument("losses", Words("As a share of the yield.", "Como fracción de la producción."), optional=True),
    ],
    takes_project=False,
)
def HYBRID_WIND_YIELD(turbine: object, k: object, c: object, losses: object = None) -> float:
    given = {"wind.weibull_k": k, "wind.weibull_c_m_s": c, "wind.losses": losses}
    values = {
        key: Entry(key, single_value(raw), f"argument {number}", in_cell=True).value()
        for number, (key, raw) in enumerate(given.items(), 2)
    }
    if isinstance(name := single_value(turbine), str):
        values["wind.turbine"] = name
    else:
        table = numbers_of(turbine, "argument 1")
        if table.shape[1] != 2 or np.isnan(table := table[~np.isnan(table).all(axis=1)]).any():
            raise InputError("argument 1: a power curve is two full columns, speed in m/s and power in kW.")
        values["wind.curve_speed_m_s"], values["wind.curve_power_kw"] = map(tuple, table.T.tolist())
    wind = Project().with_values(values).wind
    if wind.weibull_k is None or wind.weibull_c_m_s is None:
        raise InputError("Give both k and c.")
    try:
        return yearly_mwh(wind.curve, Weibull(wind.weibull_k, wind.weibull_c_m_s)) * (1 - wind.losses)
    except ValueError as error:
        raise InputError(f"argument 1: {error}") from None


@worksheet_function(
    "Spills the reasons for another function's error, and its warnings. Give it the same arguments; for a "
    "wind function or HYBRID_FIRM_SIZE, put its name first.",
    "Devuelve las causas del error de otra función y sus avisos. Use los mismos argumentos; para una función "
    "de viento o HYBRID_FIRM_SIZE, ponga antes su nombre.",
)
def HYBRID_CHECK(*arguments: object) -> Rows:
    try:
        # A figure's name has no point in it, and a key has one.
        names_figure = isinstance(first := single_value(arguments[0]) if arguments else None, str) and "." not in first
        function = REGISTRY.get(str(first).upper() if names_figure else "")
        if function and function.work is HYBRID_FIRM_SIZE:
            return _verdict(Call(arguments[1:]).study("firm").cautions)
        if function and not function.takes_project:
            function.work(*without_host(arguments)[1 : 1 + len(function.arguments)])
            return _verdict([])
        name = _figure_name(first) if names_figure else None
        if name and len(arguments) > 1 and isinstance(second := single_value(arguments[1]), str) and "." not in second:
            _risk_name(first, second)
            results = Call(arguments[2:], 3).study("risk")
        else:
            call = Call(arguments[names_figure:], 1 + names_figure)
            varied = _varied(call) if name else []
            results = call.study("sweep" if varied else "value", varied)
            if name and name not in (results.tables["sweep"] if varied else results.figures):
                raise _not_given(name)
    except InputError as error:
        return [["Error", problem] for problem in error.problems]
    return _verdict(results.cautions)


def _verdict(warnings: Sequence[str]) -> Rows:
    return [["Warning", warning] for warning in warnings] or [["OK", "No problems found."]]


def _varied(call: Call) -> Sequence[Entry]:
    return [entry for entry in call.overrides if varies(entry)]


def _figure_name(argument: object) -> str:
    word = plain(str(single_value(argument) or ""))
    if (name := SPANISH_FIGURES.get(word, word)) not in FIGURES:
        raise InputError(at("argument 1", unknown_name(msg('there is no figure "{name}".', name=word), word, FIGURES)))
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
    return UndefinedError(f"This project has no {name}. {FIGURES[name].help}")


def _rows(table: pd.DataFrame) -> Rows:
    values = table.astype(float)
    return [list(table.columns), *values.astype(object).where(values.notna(), None).to_numpy().tolist()]
