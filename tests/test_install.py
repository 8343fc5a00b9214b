"""The package, installed outside the checkout. Its dependencies are borrowed from this environment."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support.books import ROOT, require

pytestmark = pytest.mark.slow


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_new_and_run_work_once_installed(tmp_path, source):
    copy, site = tmp_path / "copy", tmp_path / "site"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    if source == "wheel":
        call(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, copy)
        (package,) = tmp_path.glob("*.whl")
    else:
        require(shutil.which("git"), "git is not installed")
        for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "A copy"]):
            call("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", *command, cwd=copy)
        package = f"git+{copy.as_uri()}"
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--no-build-isolation", "--target", site, package)

    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in call(sys.executable, "-c", "import hybridstor; print(hybridstor.__file__)", **options)
    program = shutil.which("hybridstor", path=site / "bin")
    call(program, "new", "pv_battery", "plant.xlsx", **options)
    assert "IRR (TIR)" in call(program, "run", "plant.xlsx", **options)
    assert (tmp_path / "plant_results.xlsx").exists()
    call(program, "addin", "build", **options)
    assert (tmp_path / "hybridstor.xlam").exists()
