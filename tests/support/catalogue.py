"""`python -m tests.support.catalogue` brings the Spanish catalogue into step with the source.

It adds what is missing, empty, and drops what is stale. It exits with 1 while anything is left to translate.
With --check it changes nothing, and also fails if it would have.
"""

import ast
import gc
import importlib
import io
import pkgutil
import sys
from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

import hybridstor
from hybridstor.language import Message

PACKAGE = Path(hybridstor.__file__).parent
SPANISH = PACKAGE / "language" / "es.po"
_TEXTS = {"msg": slice(0, 1), "at": slice(1, 2), "plural": slice(0, 2)}
_NEEDS_AN_EXTRA = "hybridstor.model.resource.forecast.network"
_HEADER = """\
msgid ""
msgstr ""
"Language: es\\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\\n"
"Content-Type: text/plain; charset=utf-8\\n"

"""


def texts_in_the_source():
    """Each with its context: the literals in calls, and whatever declarations make when they are imported."""
    found = {(text, None) for path in PACKAGE.rglob("*.py") for text in _literals(path)}
    for module in pkgutil.walk_packages([str(PACKAGE)], "hybridstor."):
        if module.name not in ("hybridstor.__main__", _NEEDS_AN_EXTRA):
            importlib.import_module(module.name)
    declared = (thing for thing in gc.get_objects() if type(thing) is Message and thing.text and not thing.plural)
    return found | {(message.text, message.context or None) for message in declared}


def text_arguments(node):
    """The arguments of a call that are texts for the catalogue."""
    places = _TEXTS.get(node.func.id) if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None
    return node.args[places] if places else []


def _literals(path):
    # Babel's own extractor takes the wrong argument where one call holds another.
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if texts := [argument.value for argument in text_arguments(node) if isinstance(argument, ast.Constant)]:
            yield texts[0] if len(texts) == 1 else tuple(texts)


def in_step(catalogue, texts):
    updated = Catalog()  # two plural forms, as in the header; Babel gives Spanish three
    for text, context in sorted(texts, key=lambda pair: (_forms(pair[0])[0].lower(), str(pair))):
        known = catalogue.get(text, context)
        entry = updated.add(text, known.string if known and not known.fuzzy else None, context=context)
        entry.flags.clear()
    return updated


def content_of(catalogue):
    write_po(buffer := io.BytesIO(), catalogue, width=120, omit_header=True, no_location=True)
    return _HEADER + buffer.getvalue().decode().strip() + "\n"


def faults(catalogue):
    for entry in (entry for entry in catalogue if entry.id):
        if not all(_forms(entry.string or "")):
            yield f"Not translated: {entry.id}"
        elif list(map(_gaps, _forms(entry.id))) != list(map(_gaps, _forms(entry.string))):
            yield f"The Spanish has other gaps or formats than: {entry.id}"


def _forms(text):
    return (text,) if isinstance(text, str) else text


def _gaps(text):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(text) if name is not None}


def main(only_check):
    before = SPANISH.read_text(encoding="utf-8")
    catalogue = in_step(read_po(io.StringIO(before)), texts_in_the_source())
    found = list(faults(catalogue))
    if not only_check:
        SPANISH.write_text(content_of(catalogue), encoding="utf-8", newline="\n")
    elif content_of(catalogue) != before:
        found.append("es.po is out of step with the source. Run python -m tests.support.catalogue.")
    return "\n".join(found) or 0


if __name__ == "__main__":
    sys.exit(main("--check" in sys.argv))
