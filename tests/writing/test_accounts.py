import json
import os
import re
import shutil
import subprocess
import sys

import openpyxl
import pytest

from hybridstor.language.voice import ENGLISH
from hybridstor.model.finance.ledger.inputs import is_stated, stated
from hybridstor.model.finance.ledger.rules import Scope, equal, least, total, when
from hybridstor.model.finance.statements.timeline import year
from hybridstor.model.project.inputs import INPUTS
from hybridstor.writing.render.xlsx import render
from hybridstor.writing.results.accounts import AccountsSheets
from hybridstor.writing.results.inputs_used import inputs_used
from hybridstor.writing.sheets.language import finished
from tests.support.books import ROOT, TEMPLATES
from tests.support.half_years import LEDGER, deal
from tests.support.regenerate import ByName


@pytest.fixture
def half_yearly(tmp_path):
    case = deal(**{"=land": (40, 0), "route": (0, 0.05)})
    sheets = AccountsSheets(LEDGER, LEDGER.evaluate(case), case, {}).sheets
    (tmp_path / "deal.xlsx").write_bytes(render(finished(sheets, ENGLISH), {}))
    return tmp_path / "deal.xlsx"


def test_each_of_the_users_costs_has_its_rows_and_each_row_one_formula(half_yearly):
    rows = {row[0].value: row for row in openpyxl.load_workbook(half_yearly)["Deal"].iter_rows()}
    assert rows["=land: cost"][0].data_type == "s"
    assert [cell.value for cell in rows["Cash"][2:5]] == ["=SUM($D$18:$G$18)", "=D9-(D13+D16)", "=E9-(E13+E16)"]
    assert [cell.value for cell in rows["Swept"][3:5]] == ["=MIN(N(C21),MAX(D18-D19,0))", "=MIN(N(D21),MAX(E18-E19,0))"]


@pytest.mark.parametrize(
    ("rule", "formula"),
    [
        (year > 1, "(year>1)*1"),
        (total(year > 1), "SUMPRODUCT((year:all>1)*1)"),
        (equal(stated("ppa.indexed"), 1), "((ppa.indexed={yes})*1=1)*1"),
        (when(year > 1, is_stated("ppa.years")), "IF(year>1,ISNUMBER(ppa.years)*1,0)"),
        (least(when(year > 1, stated("ppa.years"), 3), 5), "MIN(N(IF(year>1,ppa.years,3)),5)"),
    ],
)
def test_excel_is_given_a_number_where_it_would_pass_over_a_truth_or_an_empty_cell(rule, formula):
    assert ByName().formula(rule.bound(Scope({}))) == formula


@pytest.mark.slow
def test_libreoffice_follows_an_edit_through_half_years_a_table_and_a_sweep(half_yearly, calc):
    calc.open(half_yearly)
    calc.recalculate()
    assert {row[0]: row[3:] for row in calc.sheet("Deal")}["Owed"] == pytest.approx([1000, 500, 165, 0])
    calc.put("Deal!C11", -200)  # so that there is cash before there is any debt to sweep
    rows = {row[0]: row[3:] for row in calc.sheet("Deal")}
    assert rows["Owed"] == pytest.approx([1000, 380, 0, 0])
    assert rows["Year's cash"] == pytest.approx([770, 770, 1340, 1340])


@pytest.mark.slow
def test_the_line_that_the_docs_add_needs_only_its_declaration_and_its_spanish(tmp_path):
    for folder in ("hybridstor", "addin", "tests/support"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    example = re.search(r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text(encoding="utf-8"), re.DOTALL)
    with (tmp_path / "hybridstor/model/finance/statements/earnings.py").open("a") as statement:
        statement.write(example[1])

    def python(*arguments):
        env = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run([sys.executable, *arguments], cwd=tmp_path, env=env, capture_output=True, text=True)

    flags = ("--set=battery.grant_fraction=10%", "--json", "--out=out.xlsx")
    done = python("-m", "hybridstor", "run", TEMPLATES / "standalone_battery.xlsx", *flags)
    assert json.loads(done.stdout)["tables"]["cash_flow"][0]["net_capex_spent"] == pytest.approx(0.9 * 23.5e6)
    rows = {row[0]: row for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Cash flow"].values}
    assert re.fullmatch(r"=D\d+-D\d+", rows["CAPEX after grants"][3])
    page = python("-c", "from tests.support.regenerate import accounts_page; print(accounts_page())").stdout
    assert "| `net_capex_spent` | CAPEX after grants | EUR | `capex-grant` |" in page
    missing = python("-m", "tests.support.catalogue").stderr.splitlines()
    assert missing == ["Not translated: CAPEX after grants", "Not translated: What the owners pay to build."]


def test_an_input_that_no_formula_reads_needs_a_run(project_of):
    project = project_of({"finance.target_irr": 0.08})
    used = inputs_used(project, live=True, varied=(), watched={}).sheet
    editable = {validation.declared for validation in used.validations.values()}
    assert INPUTS["finance.discount_rate"] in editable
    assert INPUTS["finance.target_irr"] not in editable
