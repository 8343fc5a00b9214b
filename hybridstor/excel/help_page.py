"""The page that the Help button opens. It needs no network."""

import webbrowser
from collections.abc import Iterable
from html import escape

from hybridstor.excel.addin.places import user_folder
from hybridstor.excel.hosts import FUNCTIONS
from hybridstor.excel.registry import PROJECT, Words
from hybridstor.language import Voice
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.version import __version__

_STYLE = (
    "body{font:15px Calibri,sans-serif;max-width:62em;margin:2em auto}h1,h2{color:#1F3864}"
    "td{padding:.3em .8em;border-top:1px solid #ddd;vertical-align:top}td:first-child{font-weight:bold}"
)
_EXAMPLES = Words(
    'Try =HYBRID_IRR() or =HYBRID_IRR("battery.power_mw", 40). If a formula shows an error, give its arguments to '
    "HYBRID_CHECK. Formulas need Excel for Windows.",
    'Pruebe =HYBRID_TIR() o =HYBRID_TIR("battery.power_mw"; 40). Si una fórmula da error, pase sus argumentos a '
    "HYBRID_CHECK. Las fórmulas necesitan Excel para Windows.",
)


def show_help(language: str, buttons: Iterable[tuple[Words, Words]]) -> None:
    def section(title: Words, rows: Iterable[Iterable[str]], note: str = "") -> str:
        lines = ("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
        return f"<h2>{title.of(language)}</h2><p>{escape(note)}</p><table>{''.join(lines)}</table>"

    functions = ((function.signature, function.help.of(language)) for function in FUNCTIONS.values())
    inputs = ((key, Voice(language).say(one.label), one.unit, str(one.help)) for key, one in INPUTS.items())
    sections = (
        section(Words("Buttons", "Botones"), ((label.of(language), tip.of(language)) for label, tip in buttons)),
        section(Words("Functions", "Funciones"), functions, f"{PROJECT.help.of(language)} {_EXAMPLES.of(language)}"),
        section(Words("Figures", "Resultados"), ((name, *figure) for name, figure in FIGURES.items())),
        section(Words("Inputs", "Datos"), inputs),
    )
    page = user_folder() / "help.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    head = f'<!doctype html><meta charset="utf-8"><title>hybridstor</title><style>{_STYLE}</style>'
    page.write_text(f"{head}<h1>hybridstor {__version__}</h1>{''.join(sections)}", encoding="utf-8")
    webbrowser.open(page.as_uri())
