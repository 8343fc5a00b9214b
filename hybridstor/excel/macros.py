"""The ribbon's buttons. Each is a function of the open workbook that returns what to tell the user, if anything."""

import sys
from pathlib import Path

from hybridstor import studies
from hybridstor.excel.addin.places import ADDIN_NAME, excel_addin
from hybridstor.excel.help_page import show_help
from hybridstor.excel.importing import download_into, import_into, preset_into
from hybridstor.excel.press import SOLVING, Press
from hybridstor.excel.registry import Words
from hybridstor.excel.ribbon import BUTTONS, button, press
from hybridstor.language import Voice
from hybridstor.portfolio import portfolio
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.open_book import watched_cells
from hybridstor.reading.project import Changes, read_inputs, read_project
from hybridstor.report import Report
from hybridstor.studies.firm.forecasts import Forecasts
from hybridstor.writing.files import WEIGHTS_SUFFIX, check_target, save
from hybridstor.writing.inputs.presets import PRESETS
from hybridstor.writing.inputs.template_values import TEMPLATES
from hybridstor.writing.inputs.templates import input_workbook, template_project
from hybridstor.writing.render.open_book import write_sheets
from hybridstor.writing.render.weights import weights_content
from hybridstor.writing.results import summary as summary_sheet
from hybridstor.writing.results import sweep as sweep_sheets
from hybridstor.writing.results.book import lone_study_sheets, operation_sheets, portfolio_workbook
from hybridstor.writing.sheets.language import finished

__all__ = ["BUTTONS", "press"]  # importing this module is what fills the first; the add-in calls the second
_WRITING = Words("Writing the results", "Escribiendo los resultados")


@button(
    Words("New from template", "Nuevo desde plantilla"),
    Words("Make a project workbook in your Documents folder.", "Crea un libro de proyecto en su carpeta Documentos."),
    "FileNew",
    {name: Words(str(template.title), Voice("es").say(template.title)) for name, template in TEMPLATES.items()},
)
def new(pressed: Press) -> None:
    pressed.open_new(pressed.choice, input_workbook(template_project(pressed.choice, None, pressed.language)))


@button(
    Words("Import data", "Importar datos"),
    Words(
        "Read prices or weather from files into the Prices and Resource sheets.",
        "Lee precios o meteorología de archivos y los pone en las hojas Prices y Resource.",
    ),
    "ImportTextFile",
)
def import_data(pressed: Press) -> str | None:
    return import_into(pressed, picked) if (picked := pressed.pick_files()) else None


@button(
    Words("Download", "Descargar"),
    Words("Fetch a year from the internet, and import it.", "Descarga un año de internet y lo importa."),
    "GetExternalDataFromWeb",
    {
        "omie": Words("Prices from OMIE", "Precios de OMIE"),
        "pvgis": Words("This site's sunshine from PVGIS", "Radiación del emplazamiento, de PVGIS"),
    },
)
def download(pressed: Press) -> str | None:
    return download_into(pressed)


@button(
    Words("Check inputs", "Comprobar datos"),
    Words("List every problem and warning. Nothing is changed.", "Muestra los errores y avisos, sin cambiar nada."),
    "Spelling",
)
def check(pressed: Press) -> str:
    warnings = studies.run_study(pressed.read()[0], "value").cautions
    if not warnings:
        return pressed.say(Words("No problems found.", "No hay errores ni avisos."))
    return "\n".join(
        [
            pressed.say(Words("No errors, but note:", "No hay errores, pero tenga en cuenta:")),
            *(Voice(pressed.language).say(warning) for warning in warnings),
        ]
    )


@button(
    Words("Run", "Calcular"),
    Words(
        "Write the dispatch, cash flow, IRR table and charts into this workbook.",
        "Escribe en este libro la operación, el flujo de caja, la tabla de TIR y los gráficos.",
    ),
    "MacroPlay",
)
def run(pressed: Press) -> None:
    _value(pressed, summary_sheet.NAME)


@button(
    Words("IRR table", "Tabla de TIR"),
    Words(
        "Update the results and show the IRR for each battery power and duration.",
        "Actualiza los resultados y muestra la TIR de cada potencia y duración de la batería.",
    ),
    "ConditionalFormattingColorScalesGallery",
)
def irr_table(pressed: Press) -> None:
    # Every sheet is rewritten, so that no two of them come from different inputs.
    _value(pressed, sweep_sheets.GRID_NAME)


def _value(pressed: Press, shown: str) -> None:
    grids = pressed.sheets()
    study = (
        "dispatch" if read_inputs(grids)[0].workbook.study == "dispatch" and shown == summary_sheet.NAME else "value"
    )
    project = read_project(grids, Changes().for_study(study), to_run=True)
    pressed.status(SOLVING)
    results = studies.run_study(project, study)
    companions = studies.companions(results, pressed.workers)
    sheets = operation_sheets(project, results, pressed.book.name, companions, watched_cells(project, grids))
    write_sheets(pressed.book, finished(sheets, project.voice), shown, pressed.progress(_WRITING))


@button(
    Words("Size", "Dimensionar"),
    Words(
        "Find the best values of the inputs named under Sizing. Your inputs stay as they are.",
        "Busca los mejores valores de los datos indicados en Sizing. No cambia sus datos.",
    ),
    "WhatIfAnalysisMenu",
)
def size(pressed: Press) -> None:
    _study(pressed, "size")


@button(
    Words("Sensitivity", "Sensibilidad"),
    Words(
        "A tornado, the NPV by discount rate and price year, and the break-even CAPEX.",
        "Un tornado, el VAN por tasa y por año de precios, y la inversión de equilibrio.",
    ),
    "ChartTypeBarInsertGallery",
)
def sensitivity(pressed: Press) -> None:
    _study(pressed, "sensitivity")


@button(
    Words("Compare", "Comparar"),
    Words(
        "Strategies side by side or, for a site with a load, kinds of storage.",
        "Compara estrategias o, si hay demanda, tipos de almacenamiento.",
    ),
    "ViewSideBySide",
)
def compare(pressed: Press) -> None:
    _study(pressed, "compare")


@button(
    Words("Risk", "Riesgo"),
    Words(
        "Value the project on many paths of price and weather. Hold Esc to cancel.",
        "Valora el proyecto con muchas trayectorias de precio y recurso. Mantenga Esc para cancelar.",
    ),
    "ChartTypeAreaInsertGallery",
)
def risk(pressed: Press) -> None:
    _study(pressed, "risk")


@button(
    Words("Firm size", "Tamaño firme"),
    Words(
        "The storage that keeps demand met with a stated confidence, from solar forecasts.",
        "El almacenamiento que cubre la demanda con una confianza dada, según previsiones solares.",
    ),
    "ChartTypeLineInsertGallery",
    {"size": Words("Find the size", "Calcular el tamaño"), "train": Words("Train the network", "Entrenar la red")},
)
def firm(pressed: Press) -> str | None:
    if pressed.choice != "train":
        _study(pressed, "firm")
        return None
    project, _ = pressed.read("firm")
    check_target(target := ForecastFiles().weights_path(project), may_replace_results=True, suffix=WEIGHTS_SUFFIX)
    save(target, weights_content(Forecasts(project).train(pressed.workers)))
    return pressed.say(Words("Wrote {}", "Se ha escrito {}")).format(target)


def _study(pressed: Press, name: str) -> None:
    project, grids = pressed.read(name)
    pressed.status(SOLVING)
    results = studies.run_study(project, name, None, pressed.workers)
    sheets = lone_study_sheets(project, name, results, pressed.book.name, watched_cells(project, grids))
    write_sheets(pressed.book, finished(sheets, project.voice), sheets[0].name, pressed.progress(_WRITING))


@button(
    Words("Report", "Informe"),
    Words(
        "Fill a template, and save it in your Documents folder.",
        "Rellena una plantilla y la guarda en su carpeta Documentos.",
    ),
    "FilePrintPreview",
    {
        "memo_en": Words("Investment memo, in English", "Memoria de inversión, en inglés"),
        "memo_es": Words("Investment memo, in Spanish", "Memoria de inversión, en español"),
        "own": Words("From my own template", "Con mi propia plantilla"),
    },
)
def report(pressed: Press) -> str | None:
    if not (picked := pressed.pick_files() if pressed.choice == "own" else [Path(pressed.choice)]):
        return None
    form, project = Report(picked[0]), read_project(pressed.sheets(), Changes())
    pressed.status(SOLVING)
    content, warnings = form.filled(project, pressed.book.name, pressed.workers)
    pressed.open_new(picked[0].stem, content)
    return "\n".join(Voice(pressed.language).say(warning) for warning in warnings)


@button(
    Words("Portfolio", "Cartera"),
    Words(
        "Value several saved workbooks, and list them in a new one.",
        "Valora varios libros guardados y los resume en uno nuevo.",
    ),
    "Consolidate",
)
def value_portfolio(pressed: Press) -> None:
    if books := pressed.pick_files():
        pressed.open_new(
            "portfolio", portfolio_workbook(portfolio(books, Changes(), pressed.workers), Voice(pressed.language))
        )


@button(
    Words("Tax preset", "Fiscalidad"),
    Words("Fill in the tax inputs with a country's rules.", "Rellena los datos fiscales con las normas de un país."),
    "AccountingFormat",
    {name: Words(str(preset.title), Voice("es").say(preset.title)) for name, preset in PRESETS.items()},
)
def preset(pressed: Press) -> str | None:
    return preset_into(pressed, PRESETS[pressed.choice])


@button(
    Words("Repair links", "Reparar vínculos"),
    Words(
        "Point formulas that were saved on another computer at this computer's add-in.",
        "Dirige al complemento de este equipo las fórmulas guardadas en otro.",
    ),
    "FileLinksToFiles",
)
def repair_links(pressed: Press) -> str:
    native, ours = pressed.book.api, str(excel_addin())
    if sys.platform == "darwin":
        from appscript import k

        found = native.link_sources(type=k.link_type_Excel_links)
    else:
        found = native.LinkSources(1)  # links to workbooks
    links = found if isinstance(found, list | tuple) else ()
    broken = [link for link in links if link.lower() != ours.lower() and _file_name(link) == ADDIN_NAME]
    for link in broken:
        if sys.platform == "darwin":
            native.change_link(name=link, new_name=ours, type=k.link_type_Excel_links)
        else:
            native.ChangeLink(link, ours, 1)
    pressed.book.app.calculate()
    return pressed.say(Words("Links repaired: {}.", "Vínculos reparados: {}.")).format(len(broken))


def _file_name(link: str) -> str:
    return link.replace("\\", "/").replace(":", "/").rpartition("/")[2].lower()


@button(
    Words("Help", "Ayuda"),
    Words("The functions, buttons and inputs.", "Las funciones, los botones y los datos."),
    "Help",
)
def help(pressed: Press) -> None:
    show_help(pressed.language, [(one.label, one.tip) for one in BUTTONS.values()])
