"""The ribbon's buttons. Each is a function of the open workbook that returns what to tell the user, if anything."""

import itertools
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hybridstor import studies
from hybridstor.excel.addin.places import ADDIN_NAME, excel_addin
from hybridstor.excel.help_page import show_help
from hybridstor.excel.importing import download_into, import_into, preset_into
from hybridstor.excel.press import SOLVING, Press
from hybridstor.excel.registry import Words
from hybridstor.model.errors import DownloadError, InputError, SolverError
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.reading.open_book import watched_cells
from hybridstor.studies.forecasts import Forecasts
from hybridstor.studies.workers import stop_helpers
from hybridstor.writing import summary_sheet, sweep_sheets
from hybridstor.writing.files import WEIGHTS_SUFFIX, check_target, save
from hybridstor.writing.open_book import write_sheets
from hybridstor.writing.results_book import lone_study_sheets, operation_sheets
from hybridstor.writing.template_values import PRESETS, TEMPLATES
from hybridstor.writing.templates import input_workbook, template_project
from hybridstor.writing.weights import weights_content

_MOST_CHARACTERS = 1500  # what a message box can show on a small screen
_WRITING = Words("Writing the results", "Escribiendo los resultados")
_FAILED = Words("It could not be done:", "No se ha podido hacer:")
_FAULT = Words(
    "Something unexpected went wrong. If a cell is being edited, leave it and try again.",
    "Ha ocurrido un error inesperado. Si está editando una celda, salga de ella y vuelva a intentarlo.",
)


Macro = Callable[[Press], str | None]


@dataclass(frozen=True)
class Button:
    """`image` is one of Office's own icons. A button with `choices` is a menu of them."""

    macro: Macro
    label: Words
    tip: Words
    image: str
    choices: Mapping[str, Words]


BUTTONS: dict[str, Button] = {}


def _button(label: Words, tip: Words, image: str, choices: Mapping[str, Words] | None = None) -> Callable[..., Macro]:
    def register(macro: Macro) -> Macro:
        BUTTONS[macro.__name__] = Button(macro, label, tip, image, choices or {})
        return macro

    return register


def press(control: str, language: str, dates_from_1904: int, book: Any = None) -> None:
    """What the ribbon runs. `control` is a button's name, followed for a menu by a point and the choice."""
    if book is None:
        import xlwings

        book = xlwings.Book.caller()
    name, _, choice = control.partition(".")
    pressed, mode = Press(book, language, bool(dates_from_1904), choice), "critical"
    try:
        message, mode = BUTTONS[name].macro(pressed), "info"
    except (InputError, SolverError, DownloadError) as error:
        message = f"{pressed.say(_FAILED)}\n{error}"
    except KeyboardInterrupt:
        message, mode = (
            pressed.say(Words("Cancelled. Nothing was changed.", "Cancelado. No se ha cambiado nada.")),
            "info",
        )
    except Exception:
        message = f"{pressed.say(_FAULT)}\n{traceback.format_exc(limit=-2)}"
    finally:
        stop_helpers()
        book.app.status_bar = False
    if message:
        book.app.alert(_shortened(message, pressed), "hybridstor", mode=mode)


def _shortened(message: str, pressed: Press) -> str:
    lines = message.splitlines()
    shown = max(2, sum(length <= _MOST_CHARACTERS for length in itertools.accumulate(map(len, lines))))
    more = pressed.say(Words("... and {} more.", "... y {} más.")).format(len(lines) - shown)
    return "\n".join(lines[:shown] + [more] * (len(lines) > shown))


@_button(
    Words("New from template", "Nuevo desde plantilla"),
    Words("Make a project workbook in your Documents folder.", "Crea un libro de proyecto en su carpeta Documentos."),
    "FileNew",
    {name: Words(template.title, template.title_es) for name, template in TEMPLATES.items()},
)
def new(pressed: Press) -> None:
    folder = next(path for path in (Path.home() / "Documents", Path.home()) if path.is_dir())
    # Excel cannot open two workbooks of one name.
    taken = {book.name.lower() for book in pressed.book.app.books}
    names = (f"{pressed.choice}_{number}.xlsx" for number in itertools.count(1))
    path = next(folder / name for name in names if name not in taken and not (folder / name).exists())
    save(path, input_workbook(template_project(pressed.choice)))
    pressed.book.app.books.open(str(path))


@_button(
    Words("Import data", "Importar datos"),
    Words(
        "Read prices or weather from files into the Prices and Resource sheets.",
        "Lee precios o meteorología de archivos y los pone en las hojas Prices y Resource.",
    ),
    "ImportTextFile",
)
def import_data(pressed: Press) -> str | None:
    picked = pressed.book.app.macro("HybridstorPickFiles")()
    return import_into(pressed, [Path(name) for name in picked.split("|")]) if picked else None


@_button(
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


@_button(
    Words("Check inputs", "Comprobar datos"),
    Words("List every problem and warning. Nothing is changed.", "Muestra los errores y avisos, sin cambiar nada."),
    "Spelling",
)
def check(pressed: Press) -> str:
    warnings = studies.run_study(pressed.read()[0], "value").cautions
    if not warnings:
        return pressed.say(Words("No problems found.", "No hay errores ni avisos."))
    return "\n".join([pressed.say(Words("No errors, but note:", "No hay errores, pero tenga en cuenta:")), *warnings])


@_button(
    Words("Run", "Calcular"),
    Words(
        "Write the dispatch, cash flow, IRR table and charts into this workbook.",
        "Escribe en este libro la operación, el flujo de caja, la tabla de TIR y los gráficos.",
    ),
    "MacroPlay",
)
def run(pressed: Press) -> None:
    _value(pressed, summary_sheet.NAME)


@_button(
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
    project, grids = pressed.read()
    pressed.status(SOLVING)
    results = studies.run_study(project, "value")
    companions = studies.companions(results, pressed.workers)
    sheets = operation_sheets(project, results, pressed.book.name, companions, watched_cells(project, grids))
    write_sheets(pressed.book, sheets, shown, pressed.progress(_WRITING))


@_button(
    Words("Size", "Dimensionar"),
    Words(
        "Find the best values of the inputs named under Sizing. Your inputs stay as they are.",
        "Busca los mejores valores de los datos indicados en Sizing. No cambia sus datos.",
    ),
    "WhatIfAnalysisMenu",
)
def size(pressed: Press) -> None:
    _study(pressed, "size")


@_button(
    Words("Sensitivity", "Sensibilidad"),
    Words(
        "A tornado, the NPV by discount rate and price year, and the break-even CAPEX.",
        "Un tornado, el VAN por tasa y por año de precios, y la inversión de equilibrio.",
    ),
    "ChartTypeBarInsertGallery",
)
def sensitivity(pressed: Press) -> None:
    _study(pressed, "sensitivity")


@_button(
    Words("Compare", "Comparar"),
    Words(
        "Strategies side by side or, for a site with a load, kinds of storage.",
        "Compara estrategias o, si hay demanda, tipos de almacenamiento.",
    ),
    "ViewSideBySide",
)
def compare(pressed: Press) -> None:
    _study(pressed, "compare")


@_button(
    Words("Risk", "Riesgo"),
    Words(
        "Value the project on many paths of price and weather. Hold Esc to cancel.",
        "Valora el proyecto con muchas trayectorias de precio y recurso. Mantenga Esc para cancelar.",
    ),
    "ChartTypeAreaInsertGallery",
)
def risk(pressed: Press) -> None:
    _study(pressed, "risk")


@_button(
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
    write_sheets(pressed.book, sheets, sheets[0].name, pressed.progress(_WRITING))


@_button(
    Words("Tax preset", "Fiscalidad"),
    Words("Fill in the tax inputs with a country's rules.", "Rellena los datos fiscales con las normas de un país."),
    "AccountingFormat",
    {name: Words(preset.title, preset.title_es) for name, preset in PRESETS.items()},
)
def preset(pressed: Press) -> str | None:
    return preset_into(pressed, PRESETS[pressed.choice])


@_button(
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


@_button(
    Words("Help", "Ayuda"),
    Words("The functions, buttons and inputs.", "Las funciones, los botones y los datos."),
    "Help",
)
def help(pressed: Press) -> None:
    show_help(pressed.language, [(button.label, button.tip) for button in BUTTONS.values()])
