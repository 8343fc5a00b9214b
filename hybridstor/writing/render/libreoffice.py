"""Finds LibreOffice, and runs it without a window."""

import os
import shutil
import subprocess
from pathlib import Path

_PATIENCE_S = 300


def find_libreoffice() -> str | None:
    usual = (
        Path(os.environ.get("PROGRAMFILES", r"C:\Program Files")) / "LibreOffice/program",
        Path("/Applications/LibreOffice.app/Contents/MacOS"),
    )
    return shutil.which("soffice") or shutil.which("soffice", path=os.pathsep.join(map(str, usual)))


def run_libreoffice(program: str, profile: Path, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    """`profile` is the folder named `user` that holds its settings."""
    command = [program, "--headless", "--norestore", f"-env:UserInstallation={profile.parent.as_uri()}", *arguments]
    quiet = subprocess.DEVNULL
    return subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, timeout=_PATIENCE_S)
