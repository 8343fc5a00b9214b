import sys

import pytest

from tests.support.books import TEMPLATES


@pytest.mark.skipif(sys.platform != "linux", reason="Excel would be tried")
def test_with_no_program_to_print_it_a_pdf_is_refused(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = cli("report", TEMPLATES / "standalone_battery.xlsx", "--out", tmp_path / "memo.pdf")
    assert done.exit_code == 2
    assert "a PDF needs Excel or LibreOffice" in done.stderr
    assert list(tmp_path.iterdir()) == []
