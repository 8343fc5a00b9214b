import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter

import hybridstor
from hybridstor import report
from hybridstor.studies import sensitivity
from hybridstor.writing.render.in_place.references import changed
from tests.support.books import TEMPLATES
from tests.support.reports import FLOWS, IRR, assert_is_whole, parts_of, png, zipped


def firms_template(path):
    """Every formula has a stale value of 999."""
    with xlsxwriter.Workbook(path) as book:
        sheet, other = book.add_worksheet("The paper"), book.add_worksheet("Notes")
        bold, money = book.add_format({"bold": True}), book.add_format({"num_format": '#,##0 "€"'})
        sheet.insert_image("H1", "logo.png", {"image_data": io.BytesIO(png())})
        sheet.insert_textbox("H4", "{{ site.name }} returns {{ irr | 0% }}")
        sheet.write("A1", "{{ site.name }}")
        sheet.write("A2", "{{irr}}", book.add_format({"num_format": "0.0%"}))
        sheet.write_rich_string("A3", "An NPV of {{ n", bold, "pv }} for ", "{{ battery.power_kw }} kW")
        sheet.write_formula("B2", "=A2*2", None, 999)
        sheet.write_row("A6", ["{{ cash_flow.year }}", "{{ cash_flow.project_cash_flow }}"], money)
        sheet.write_formula("C6", "=SUM(B$6:B6)", money, 999)
        sheet.write_formula("B8", "=SUM(B6:B7)", bold, 999)
        sheet.merge_range("A9:C9", "Signed", bold)
        sheet.conditional_format("B6:B7", {"type": "cell", "criteria": "<", "value": 0, "format": bold})
        chart = book.add_chart({"type": "column"})
        chart.add_series(
            {"categories": "='The paper'!$A$6:$A$7", "values": "='The paper'!$C$6:$C$7", "values_data": [999, 999]}
        )
        chart.set_title({"name": "Cash of {{ site.name }}"})
        sheet.insert_chart("A11", chart)
        sheet.print_area("A1:M26")
        sheet.set_landscape()
        sheet.set_h_pagebreaks([9])
        sheet.set_footer("&L{{ site.name }}")
        book.define_name("flows", "='The paper'!$B$6:$B$7")
        other.write_formula("A1", "='The paper'!B8&\" in B8\"", None, 999)
        other.write_formula("A2", "=IRR(flows)", None, 999)
        other.write_array_formula("A3:A4", "{='The paper'!B6*{1;2}}", None, 999)
        other.write("A6", "{{ cash_flow.year | across }}")
    return path


@pytest.mark.parametrize("resaved", [False, True], ids=["as written", "saved by LibreOffice"])
def test_a_firms_template_keeps_all_that_it_has_and_recalculates(fill, calc, tmp_path, resaved):
    template = firms_template(tmp_path / "firm.xlsx")
    if resaved:
        calc.open(template)
        calc.save(template := tmp_path / "resaved.xlsx")
    before = parts_of(template)
    done = fill(template, "--set=site.name==1+1 & <co>")
    sheet, after = done.sheet, parts_of(tmp_path / "report.xlsx")
    assert (parts_of(template), after.keys(), done.stderr.count("Warning")) == (before, before.keys(), 1)
    assert "serve the whole life" in done.stderr
    assert (
        [after[name] for name in after if "media" in name] == [before[name] for name in before if "media" in name] != []
    )
    assert not [name for name, part in after.items() if re.search(rb"\{\{|>999", part)]
    assert b"=1+1 &amp; &lt;co&gt; returns 17%" in after["xl/drawings/drawing1.xml"]
    # LibreOffice numbers on from the last file that it saved.
    (chart,) = (part for name, part in after.items() if name.startswith("xl/charts/chart"))
    assert all(words in chart for words in (b"$A$6:$A$10", b"$C$6:$C$10", b"Cash of =1+1"))
    assert (sheet["A1"].value, sheet["A1"].data_type) == ("=1+1 & <co>", "s")
    assert (sheet["A2"].value, sheet["A2"].number_format) == (pytest.approx(IRR, abs=5e-4), "0.0%")
    assert sheet["A3"].value == "An NPV of 15,700 for 1000 kW"
    assert sheet["B10"].number_format == sheet["C10"].number_format == sheet["B6"].number_format != "General"
    assert (str(sheet.merged_cells), [str(one.sqref) for one in sheet.conditional_formatting]) == (
        "A12:C12",
        ["B6:B10"],
    )
    assert (sheet.print_area[-10:], sheet.page_setup.orientation, sheet.row_breaks.brk[0].id) == (
        "$A$1:$M$29",
        "landscape",
        12,
    )
    assert sheet._charts[0].anchor._from.row == 13

    calc.open(tmp_path / "report.xlsx")  # with no order to recalculate: a stale value would show
    assert calc.get("The paper!B6:C11") == [
        *([flow, pytest.approx(sum(FLOWS[: year + 1]))] for year, flow in enumerate(FLOWS)),
        [46_000, ""],
    ]
    assert calc.get("The paper!B2") == [[pytest.approx(2 * IRR, abs=1e-3)]]
    assert calc.get("Notes!A1:A4") == [["46000 in B8"], [pytest.approx(IRR, abs=5e-4)], [-100_000], [-200_000]]
    assert calc.get("Notes!A6:E6") == [[0, 1, 2, 3, 4]]


def test_shared_formulas_move_with_their_rows(fill, calc, tmp_path):
    fill({"A1": "{{ cash_flow.year }}", "A2": 10, "A3": 20, "B2": "=A2+1", "B3": "=A3+1"})
    parts, name = parts_of(tmp_path / "cells.xlsx"), "xl/worksheets/sheet1.xml"
    parts[name] = (
        parts[name]
        .replace(b"<f>A2+1", b'<f t="shared" ref="B2:B3" si="0">A2+1')
        .replace(b"<f>A3+1</f>", b'<f t="shared" si="0"/>')
    )
    assert [cell.value for cell in fill(zipped(parts, tmp_path / "shared.xlsx")).sheet["B"][5:]] == ["=A6+1", "=A7+1"]


@pytest.mark.parametrize(
    ("formula", "moved"),
    [
        ("SUM(A1:$B$2)+LOG10(C3)", "SUM(A2:$B$3)+LOG10(C4)"),
        ("\"A1\"&Other!A1&Here!A1&'Here'!1:2", "\"A1\"&Other!A1&Here!A2&'Here'!2:3"),
        ("[1]Here!A1+Table1[Q1]+'Q1 A1'!A1+TAX2025_A1+1E5+A:A", None),
    ],
)
def test_only_true_references_move(formula, moved):
    def down(span):
        return span._replace(top=span.top + 1, bottom=span.bottom + 1) if span.sheet == "Here" else span

    assert changed(formula, "Here", down) == (moved or formula)


def test_formulas_that_touch_a_table_are_continued_down_and_across(fill):
    sheet = fill(
        {
            "A1": "{{ cash_flow.ebitda }}",
            "B1": "=A1",
            "B2": "=B1+A2",
            "A7": "{{ cash_flow.year | across }}",
            "A8": "=A7+1",
        }
    ).sheet
    assert (sheet["B5"].value, sheet["E8"].value) == ("=B4+A5", "=E7+1")


def test_an_excel_table_grows_with_its_calculated_column(fill, calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "table.xlsx") as book:
        sheet = book.add_worksheet()
        columns = [{"header": "EBITDA"}, {"header": "k", "formula": "=T[@[EBITDA]]/1000", "total_function": "sum"}]
        sheet.add_table("A1:B3", {"name": "T", "total_row": True, "columns": columns})
        sheet.write("A2", "{{ cash_flow.ebitda }}")
        sheet.write("D1", "=SUM(T[k])")
    assert fill(tmp_path / "table.xlsx").sheet.tables["T"].ref == "A1:B7"
    calc.open(tmp_path / "report.xlsx")
    assert calc.get("Sheet1!D1") == [[146]]


def test_a_total_that_stops_short_of_its_table_gets_a_warning(fill):
    assert (
        "Sheet1!C1: its range stops short of the table that runs to A5"
        in fill({"A1": "{{ cash_flow.ebitda }}", "C1": "=SUM(A1:A3)"}).stderr
    )


def test_only_the_studies_needed_are_run_and_any_can_be(fill, monkeypatch):
    run, real = [], report.run_study
    monkeypatch.setattr(report, "run_study", lambda *given, **how: run.append(given[1]) or real(*given, **how))
    assert (fill({"A1": "{{ battery.power_mw }}", "A2": "{{ version }}"}).sheet["A1"].value, run) == (1, [])
    cells = {
        "A1": "{{ size:battery.power_mw }}",
        "A2": "{{ size:van }}",
        "A3": "{{ revenue_p90 }}",
        "A4": "{{ sweep.npv | grid }}",
    }
    sheet = fill(
        cells, "--set=size.first_key=battery.power_mw", "--set=size.first_values=1;3", "--set=risk.paths=4"
    ).sheet
    assert (run, sheet["A1"].value, sheet["A2"].value) == (
        ["sweep", "risk", "size"],
        3,
        pytest.approx(3 * 15_700.09, abs=0.1),
    )
    assert (sheet["B4"].value, sheet["A6"].value, sheet["B6"].value) == (1, 1, pytest.approx(15_700.09, abs=0.01))
    assert sheet["A3"].data_type == "n"


@pytest.mark.slow
def test_the_best_sizes_are_found_only_for_the_tables_that_show_them(fill, monkeypatch):
    grids, real = [], sensitivity.grid_settings
    monkeypatch.setattr(sensitivity, "grid_settings", lambda *given: grids.append(given) or real(*given))
    sizes = "--set=size.first_key=battery.power_mw", "--set=size.first_values=1;3"
    assert (fill({"A1": "{{ tornado.input }}"}, *sizes).exit_code, grids) == (0, [])
    best = fill({"A1": "{{ discount_rates.best_npv }}"}, *sizes).sheet["A10"].value
    assert best == pytest.approx(3 * 15_700.09, abs=0.1)


@pytest.mark.slow
def test_a_whole_table_has_headers_times_and_formats_and_an_undefined_figure_is_no_number(fill):
    sheet = fill({"A1": "{{ min_dscr }}", "A2": "{{ dispatch }}"}).sheet
    assert [cell.value for cell in sheet["A"][:2]] == ["n/a", "Time"]
    assert (str(sheet["A3"].value), sheet["B2"].value, sheet["B3"].number_format, sheet.max_row) == (
        "2023-01-01 01:00:00",
        "Price, EUR/MWh",
        "#,##0.00",
        8762,
    )


def test_rows_that_do_not_apply_are_hidden_with_their_charts_and_ask_for_nothing(fill, tmp_path, monkeypatch):
    run, real = [], report.run_study
    monkeypatch.setattr(report, "run_study", lambda *given, **how: run.append(given[1]) or real(*given, **how))
    cells = [
        "{{ if debt }}",
        "{{ min_dscr_p90 }}",
        "{{ end }}",
        "{{ if not debt }}",
        "{{ cash_flow.year }}",
        "{{ end }}",
    ]
    with xlsxwriter.Workbook(tmp_path / "some.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", [*cells, "Cases{{ if cases | row }}", "Owned{{ if debt }} and owed{{ end }}."])
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!$A$2"})
        chart.set_title({"name": "{{ npv_p90 }}"})
        sheet.insert_chart("C2", chart)
    sheet = fill(tmp_path / "some.xlsx").sheet
    shown = [cell.value for cell in sheet["A"] if not sheet.row_dimensions[cell.row].hidden]
    assert (shown, sheet["A2"].value, sheet._charts, run) == ([0, 1, 2, 3, 4, "Owned."], "n/a", [], ["value"])
    assert_is_whole(tmp_path / "report.xlsx")


def test_a_rule_that_runs_on_beside_a_table_does_so_in_every_row(fill, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        sheet, ruled = book.add_worksheet(), book.add_format({"bottom": 1})
        sheet.write_row("A1", ["{{ cash_flow.year }}", None, "A note", None], ruled)
    last = fill(tmp_path / "own.xlsx").sheet[5]
    assert (last[0].value, [bool(cell.border.bottom.style) for cell in last]) == (4, [True, True, False, False])


def test_only_a_template_that_compares_price_years_is_told_that_there_is_one(fill):
    assert "one year of prices" not in fill({"A1": "{{ tornado }}"}).output
    assert "one year of prices" in fill({"A1": "{{ price_years }}"}).output


def test_the_map_of_sizes_brings_no_remark_on_a_figure_that_it_does_not_show(fill):
    sizes = "--set=irr_table.powers_mw=1", "--set=irr_table.durations_h=1;24"
    assert "payback_years" in fill({"A1": "{{ sweep }}"}, *sizes).output
    assert "payback_years" not in fill({"A1": "{{ irr_map }}"}, *sizes).output


def test_a_choice_is_in_the_reports_language_unless_a_formula_could_test_it(fill):
    cells = {"A1": "{{ battery.strategy }}", "B1": "{{ language | es }}", "C1": "Es {{ battery.strategy }}"}
    assert [cell.value for cell in fill(cells).sheet[1]][::2] == ["optimal", "Es óptima"]


def test_a_number_in_a_footer_does_not_run_into_its_font_size(fill, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "own.xlsx") as book:
        book.add_worksheet().set_footer("&L&8{{ battery.power_kw }} kW")
    fill(tmp_path / "own.xlsx")
    assert b"&amp;L&amp;8 1000 kW" in parts_of(tmp_path / "report.xlsx")["xl/worksheets/sheet1.xml"]


def test_every_bad_placeholder_is_named_and_none_is_run(fill, tmp_path):
    cells = {
        "A1": ("{{ irrr }}", "Did you mean irr?"),
        "A2": ("{{ __import__('os').getcwd() }}", "there is no placeholder"),
        "A3": ("{{ irr.__class__ }}", "there is no placeholder"),
        "A4": ("{{ cash_flow.nothing }}", "has no column"),
        "A5": ("See {{ cash_flow }}", "a cell to itself"),
        "A6": ("{{ irr", "no closing"),
        "A7": ("{{ irr | bold }}", "no option"),
        "A8": ('="{{ irr }}"', "a formula cannot"),
        "A9": ("{{ riks:irr }}", "Did you mean risk?"),
    }
    done = fill({cell: text for cell, (text, _) in cells.items()})
    for cell, (_, words) in cells.items():
        assert re.search(f"Sheet1!{cell}: .*{re.escape(words)}", done.stderr), cell
    assert (done.exit_code, (tmp_path / "report.xlsx").exists()) == (2, False)
    assert "C1 is in its way" in fill({"A1": "{{ cash_flow }}", "C1": "mine"}).stderr


def test_macros_and_damaged_files_are_refused_and_no_file_of_the_users_is_replaced(fill, tmp_path):
    template = firms_template(tmp_path / "firm.xlsx")
    assert [fill(template).exit_code for _ in range(2)] == [0, 0]
    assert "is an input" in fill(template, out="firm.xlsx").stderr
    openpyxl.load_workbook(tmp_path / "report.xlsx").save(tmp_path / "report.xlsx")  # the user has worked on it
    assert "left alone" in fill(template).stderr
    with zipfile.ZipFile(template, "a") as archive:
        archive.writestr("xl/vbaProject.bin", b"")
    assert "no macros" in fill(template, out="other.xlsx").stderr
    template.write_bytes(template.read_bytes()[:900])
    assert "damaged" in fill(template, out="other.xlsx").stderr


def test_the_fingerprint_follows_inputs_and_series_and_not_their_presentation(simple_prices):
    def fingerprint(inputs, series=None):
        return hybridstor.load(TEMPLATES / "pv_battery.xlsx", inputs, series).fingerprint

    assert fingerprint({}) == fingerprint({"workbook.language": "es", "battery.power_kw": 20_000})
    assert len({fingerprint({}), fingerprint({"battery.power_mw": 21}), fingerprint({}, {"price": simple_prices})}) == 3
