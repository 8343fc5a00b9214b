"""Advice on mending an installation is something that its user can do."""

import re
import sys

import pytest

from hybridstor import installation
from hybridstor.installation import command, how_to_add, how_to_reinstall
from tests.support.books import ROOT


def advice():
    return [str(how_to_reinstall()), str(how_to_add("forecast"))]


def test_the_set_up_programs_user_is_sent_to_it_and_to_its_command(tmp_path, monkeypatch):
    script = (ROOT / "addin/windows/setup.nsi").read_text(encoding="utf-8")
    python = re.search(r'!define CURRENT "\$INSTDIR\\(.+)"', script)[1]
    launcher = re.search(r'FileOpen \$1 "\$INSTDIR\\(.+\.cmd)"', script)[1]
    folder = tmp_path / "Ana & Luis"
    monkeypatch.setattr(sys, "executable", str(folder / python / "python.exe"))
    assert command("addin install") == f'"{folder / launcher}" addin install'
    assert [("set-up program" in text, "pip" in text) for text in advice()] == [(True, False)] * 2


@pytest.mark.parametrize("has_pip", [True, False])
def test_pip_is_named_only_where_there_is_one_and_by_its_own_python(monkeypatch, has_pip):
    monkeypatch.setattr(sys, "executable", "/env/python")
    monkeypatch.setattr(installation, "find_spec", lambda name: has_pip)
    assert ["run: /env/python -m pip install " in text for text in advice()] == [has_pip] * 2
    assert "forecast" in advice()[1]


@pytest.mark.parametrize(
    ("on_path", "typed"),
    [
        ("/env/hybridstor", "hybridstor"),
        ("/other/hybridstor", "/env/python -m hybridstor"),
        (None, "/env/python -m hybridstor"),
    ],
)
def test_the_plain_command_is_named_only_if_it_is_this_copys(monkeypatch, on_path, typed):
    monkeypatch.setattr(sys, "executable", "/env/python")
    monkeypatch.setattr("sysconfig.get_path", lambda name: "/env")
    monkeypatch.setattr("shutil.which", lambda name: on_path)
    assert command("drop") == f"{typed} drop"
