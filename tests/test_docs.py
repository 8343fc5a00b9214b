import re
import shlex

import pytest

from tests.support.books import ROOT
from tests.support.calc import require_libreoffice
from tests.support.regenerate import PAGES


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_pages_are_current(name):
    is_current = (ROOT / "docs" / name).read_text(encoding="utf-8") == PAGES[name]()
    assert is_current, "run python -m tests.support.regenerate"


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    pages = sorted((ROOT / "docs").glob("*.md"))
    for page in [ROOT / "README.md", *pages]:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in pages if f"docs/{page.name}" not in readme] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [page.name for page in sorted((ROOT / "docs").glob("*.md")) if "```sh" in page.read_text(encoding="utf-8")]
)
def test_a_pages_commands_and_python_run(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    for kind, code in re.findall(
        r"```(sh|python)\n(.*?)```", (ROOT / "docs" / name).read_text(encoding="utf-8"), re.DOTALL
    ):
        if kind == "python":
            exec(code, {})
        for program, *arguments in map(shlex.split, code.splitlines() if kind == "sh" else ()):
            if arguments[-1].endswith(".pdf"):
                require_libreoffice()
            done = cli(*arguments)
            assert (program, done.exit_code) == ("hybridstor", 0), done.stderr
