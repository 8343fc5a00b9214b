import json
import shutil

import openpyxl
import pytest

import hybridstor
from tests.support.books import TEMPLATES


def test_one_bad_workbook_does_not_stop_the_rest(cli, tmp_path):
    (folder := tmp_path / "plants").mkdir()
    for name in ("pv_battery", "standalone_battery"):
        shutil.copy(TEMPLATES / f"{name}.xlsx", folder)
    (folder / "damaged.xlsx").write_text("not a workbook")
    (folder / "~$pv_battery.xlsx").write_text("Excel's lock")
    cli("run", folder / "standalone_battery.xlsx")  # whose results are no input

    done = cli("run", folder, "--json", "--set=finance.inflation=0", "--out", tmp_path / "all.xlsx")
    bad, *good = json.loads(done.stdout)["tables"]["portfolio"]
    assert (done.exit_code, bad["irr"], "damaged" in bad["problems"], len(good)) == (2, None, True, 2)
    for row in good:
        alone = hybridstor.run(hybridstor.load(folder / row["workbook"], {"finance.inflation": 0}))
        assert (row["irr"], row["problems"]) == (pytest.approx(alone.figures["irr"]), None)
    assert openpyxl.load_workbook(tmp_path / "all.xlsx")["Portfolio"]["B6"].value == pytest.approx(good[0]["irr"])
