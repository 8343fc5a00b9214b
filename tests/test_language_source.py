"""English that is not in the catalogue would reach a Spanish reader as it is."""

import ast
import re
from fnmatch import fnmatch

import pytest
from babel.messages.pofile import read_po

from tests.support.catalogue import PACKAGE, SPANISH, text_arguments

PROSE = re.compile(r"\b[A-Za-z]{2,},? [a-z]+,? [a-z]{2,}\b|\b[A-Z][a-z]+ [a-z]{2,}[.?]")
NOT_FOR_READERS = {
    "reading/series/publishers.py": "headers that are read",
    "reading/curve/[bw]*.py": "headers that are read",
    "model/finance/ledger/*": "a wrong declaration, which fails on import",
    "writing/results/formulas.py": "a rule that no formula can spell",
}
NOT_TRANSLATED = {
    "has no attribute": "Python's own words",
    "The solvers need a sell price": "a programmer's error",
    "A range was not kept": "for the log",
    ": Block ": "Defender's rules, by the names that IT knows",
    ': MsgBox "': "xlwings' VBA, which is searched for",
    "si esta vacio": "a header that is read",
    "tanto por uno": "a unit that is read",
    "value, dispatch, sweep (implied by --vary)": "typer's help",
}
TYPERS_HELP = ("typer.", "file_option")  # made before any language is known


def faults(source, catalogued=()):
    tree = ast.parse(source)
    exempt = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}  # docstrings
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        name = ast.unparse(call.func)
        if name.startswith((*TYPERS_HELP, "re.", "NeedNotMove")):  # the last is a reason given to a test
            exempt.update(ast.walk(call))
        exempt.update(keyword.value for keyword in call.keywords if keyword.arg == "context")
        for text in text_arguments(call):
            # `at` also takes a message or an exception, but never text that is made as it runs.
            if isinstance(text, ast.JoinedStr | ast.BinOp) or not (name == "at" or isinstance(text, ast.Constant)):
                yield f"{text.lineno}: the text of {name} is not a literal"
    for node in ast.walk(tree):
        is_prose = isinstance(node, ast.Constant) and isinstance(node.value, str) and PROSE.search(node.value)
        if is_prose and node not in exempt and node.value not in catalogued:
            yield f"{node.lineno}: {node.value}"


def test_all_prose_in_the_source_is_in_the_catalogue():
    with SPANISH.open("rb") as file:
        catalogued = {text for entry in read_po(file) for text in (entry.id if entry.pluralizable else [entry.id])}
    files = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("*.py")}
    found = [
        f"{name}:{fault}"
        for name, path in files.items()
        if not any(fnmatch(name, pattern) for pattern in NOT_FOR_READERS)
        for fault in faults(path.read_text(encoding="utf-8"), catalogued)
    ]
    assert [fault for fault in found if not any(words in fault for words in NOT_TRANSLATED)] == []
    assert [words for words in NOT_TRANSLATED if not any(words in fault for fault in found)] == []


@pytest.mark.parametrize(
    "source",
    [
        'raise InputError("there is no battery.")',
        'notes.append(f"{count} steps were filled in")',
        'say("Try again.")',
        "msg(text)",
        'plural("{count} day", many, 2)',
        'at(place, f"{name}.")',
    ],
)
def test_each_way_past_the_catalogue_is_caught(source):
    assert len(list(faults(source))) == 1
