"""The page that the Help button opens. It needs no network."""

import webbrowser
from collections.abc import Iterable
from html import escape

from hybridstor.excel.addin.places import user_folder
from hybridstor.excel.hosts import FUNCTIONS
from hybridstor.excel.registry import PROJECT
from hybridstor.language import Message, Text, Unit, Voice, joined, msg
from hybridstor.model.project.inputs import INPUTS
from hybridstor.studies.shared.quantities import FIGURES
from hybridstor.version import __version__

_STYLE = (
    "body{font:15px Calibri,sans-serif;max-width:62em;margin:2em auto}h1,h2{color:#1F3864}"
    "td{padding:.3em .8em;border-top:1px solid #ddd;vertical-align:top}td:first-child{font-weight:bold}"
)
_EXAMPLES = msg(
    'Try =HYBRID_IRR() or =HYBRID_IRR("battery.power_mw", 40). If a formula shows an error, give its arguments to '
    "HYBRID_CHECK. Formulas need Excel for Windows."
)


def show_help(voice: Voice, buttons: Iterable[tuple[Message, Message]]) -> None:
    def section(title: Message, rows: Iterable[Iterable[object]], note: Text = "") -> str:
        lines = ("<tr>" + "".join(f"<td>{escape(voice.say(cell))}</td>" for cell in row) + "</tr>" for row in rows)
        return f"<h2>{voice.say(title)}</h2><p>{escape(voice.say(note))}</p><table>{''.join(lines)}</table>"

    functions = ((function.signature, function.help) for function in FUNCTIONS.values())
    figures = ((name, figure.label, Unit(figure.unit), figure.help) for name, figure in FIGURES.items())
    inputs = ((key, declared.label, Unit(declared.unit), declared.help) for key, declared in INPUTS.items())
    sections = (
        section(msg("Buttons"), buttons),
        section(msg("Functions"), functions, joined([PROJECT.help, _EXAMPLES])),
        section(msg("Figures"), figures),
        section(msg("Inputs"), inputs),
    )
    page = user_folder() / "help.html"
    page.parent.mkdir(parents=True, exist_ok=True)
    head = f'<!doctype html><meta charset="utf-8"><title>hybridstor</title><style>{_STYLE}</style>'
    page.write_text(f"{head}<h1>hybridstor {__version__}</h1>{''.join(sections)}", encoding="utf-8")
    webbrowser.open(page.as_uri())
