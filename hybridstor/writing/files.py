"""Saves a file whole or not at all, and never over a workbook that is not our own results."""

import os
import secrets
import zipfile
from collections.abc import Iterable
from pathlib import Path

from hybridstor.model.errors import InputError

RESULTS_MARK = "hybridstor results"
WEIGHTS_SUFFIX = ".safetensors"


def check_target(path: Path, *, may_replace_results: bool, inputs: Iterable[Path] = (), suffix: str = ".xlsx") -> None:
    """Refuse a path before any work is done for it."""
    if path.suffix.lower() != suffix:
        raise InputError(f"{path}: the name must end in {suffix}.")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path}: this is an input of the run, and inputs are never changed. Choose another name.")
    if path.exists() and not (
        may_replace_results and (is_own_output(path) or (path.is_file() and not path.stat().st_size))
    ):
        kind = " and is not an earlier output of this command" if may_replace_results else ""
        raise InputError(f"{path}: this file exists{kind}, so it is left alone. Choose another name, or delete it.")


def is_own_output(path: Path) -> bool:
    try:
        if path.suffix.lower() in (WEIGHTS_SUFFIX, ".pdf"):
            content = path.read_bytes()
            return RESULTS_MARK.encode() in (content[-32:] if path.suffix.lower() == ".pdf" else content[:4096])
        with zipfile.ZipFile(path) as archive:
            if path.suffix.lower() == ".xlam":
                return b"hybridstorTab" in archive.read("customUI/customUI.xml")
            return any(RESULTS_MARK.encode() in archive.read(part) for part in ("xl/workbook.xml", "docProps/core.xml"))
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def save(path: Path, content: bytes, *, make_folder: bool = False) -> None:
    """Write beside the target and rename, so that a failure or an interrupt leaves an earlier file whole."""
    draft = path.with_name(f".hybridstor-{secrets.token_hex(4)}.tmp")
    try:
        if make_folder:
            path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        cure = " If Excel has it open, close that and try again." if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: it cannot be written ({error.strerror}).{cure}") from None
    finally:
        if draft.exists():
            draft.unlink()


def remove(path: Path) -> bool:
    """Delete one of our own files, and say whether it was there."""
    try:
        path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        raise InputError(f"{path}: it cannot be deleted ({error.strerror}). Close Excel and try again.") from None
    return True
