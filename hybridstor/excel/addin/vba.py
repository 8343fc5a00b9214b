"""Writes the Basic that comes from the registry, for Excel and Calc alike."""

import re
from collections.abc import Iterable

from hybridstor.excel.hosts import FUNCTIONS
from hybridstor.excel.registry import Function


def literal(text: str) -> str:
    """An expression for `text` in ASCII alone, since a module's code page may not be the user's."""
    parts = []
    for run in re.findall(r"[ -~]{1,200}|.", text, re.DOTALL):
        if run.isascii() and run.isprintable():
            parts.append('"' + run.replace('"', '""') + '"')
        else:
            units = run.encode("utf-16-be")
            parts += [f"ChrW({int.from_bytes(units[i : i + 2])})" for i in range(0, len(units), 2)]
    return " & ".join(parts) or '""'


def procedure(header: str, body: Iterable[str]) -> str:
    return "\n".join([header, *(f"    {line}" for line in body), f"End {header.split()[1]}", ""])


def constant(name: str, expression: str) -> str:
    return procedure(f"Private Function {name}() As Variant", [f"{name} = {expression}"])


def wrappers(*, described: bool) -> str:
    """A wrapper for each worksheet function, which hands its arguments to the host's own `Formula`."""
    return "\n".join(_wrapper(function, described) for function in FUNCTIONS.values())


def _wrapper(function: Function, described: bool) -> str:
    name, fixed = function.name, ", ".join(argument.name for argument in function.arguments)
    parameters = [f"{'Optional ' * argument.optional}{argument.name} As Variant" for argument in function.arguments]
    parameters += ["ParamArray inputs() As Variant"] * function.takes_project
    header = f"Public Function {name}({', '.join(parameters)}) As Variant"
    if described:  # the wizard shows this even where Excel refuses `MacroOptions`
        header += f'\nAttribute {name}.VB_Description = "{function.help.en.replace(chr(34), chr(34) * 2)}"'
    body = [
        "Dim given As Variant",
        # Calc refuses to put a missing argument in an array.
        *(f"If IsMissing({one.name}) Then {one.name} = Empty" for one in function.arguments if one.optional),
        f"given = {'inputs' if function.takes_project else 'Array()'}",
        f'{name} = Formula("{name}", Array({fixed}), given, {function.takes_project})',
    ]
    return procedure(header, body)
