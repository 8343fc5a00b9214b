"""How this copy was installed, so that advice on mending it is something that its user can do."""

import shutil
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path

from hybridstor.language import Message, msg

_SET_UP_FOLDER = "hybridstor-python"  # as addin/windows/setup.nsi names it


def is_set_up() -> bool:
    """By the set-up program, whose Python has no pip and is not on the path."""
    return Path(sys.executable).parent.name == _SET_UP_FOLDER


def command(arguments: str) -> str:
    """What to type in a new terminal, where the plain name may be unknown, or be another copy's."""
    if is_set_up():
        return f"{_typed(Path(sys.executable).parents[1] / 'hybridstor.cmd')} {arguments}"
    on_path = shutil.which("hybridstor")
    if on_path and Path(on_path).resolve().parent == Path(sysconfig.get_path("scripts")).resolve():
        return f"hybridstor {arguments}"
    return f"{_typed(sys.executable)} -m hybridstor {arguments}"


def how_to_reinstall() -> Message:
    if is_set_up():
        return msg("Close Excel, and run hybridstor's set-up program again.")
    if not find_spec("pip"):  # as in the environments that uv and pipx make
        return msg("Install hybridstor again, with the tool that you first used.")
    return _with_pip("--force-reinstall", ".")


def how_to_add(extra: str) -> Message:
    if is_set_up():
        return msg(
            "The set-up program leaves it out. Install hybridstor with a Python of your own, and its extra {extra}.",
            extra=extra,
        )
    if not find_spec("pip"):
        return msg("Install hybridstor again, with its extra {extra}.", extra=extra)
    return _with_pip(f'".[{extra}]"')


def _with_pip(*arguments: str) -> Message:
    typed = " ".join([_typed(sys.executable), "-m", "pip", "install", *arguments])
    return msg("In the folder that you installed hybridstor from, run: {command}", command=typed)


def _typed(path: Path | str) -> str:
    return f'"{path}"' if any(letter in str(path) for letter in " &()") else str(path)
