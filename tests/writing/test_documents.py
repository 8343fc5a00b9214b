"""Word and PowerPoint templates. What is filled is read back with python-docx, python-pptx and openpyxl."""

import io
import re

import docx
import openpyxl
import pptx
import pytest
import xlsxwriter
from docx.enum.section import WD_ORIENT
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import XL_CHART_TYPE
from pptx.util import Cm, Pt

from hybridstor.model.errors import Problems
from hybridstor.writing.reports.passages import Passage
from tests.support.reports import FLOWS, assert_is_whole, parts_of, png, zipped

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
NAMESPACES = f"""xmlns:w="{W}" xmlns:w14="http://schemas.microsoft.com/office/word/2010/wordml"
    xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:v="urn:schemas-microsoft-com:vml" """
# As Word leaves a sentence that has been spell-checked, edited with tracked changes, and partly made bold.
EDITED = f"""<w:p {NAMESPACES}><w:r><w:t>An NPV of {{</w:t></w:r><w:proofErr w:type="spellStart"/>
    <w:r><w:rPr><w:b/></w:rPr><w:t>{{\u00a0n</w:t></w:r>
    <w:bookmarkStart w:id="0" w:name="_GoBack"/><w:bookmarkEnd w:id="0"/>
    <w:del w:id="1" w:author="A"><w:r><w:delText>x</w:delText></w:r></w:del>
    <w:ins w:id="2" w:author="A"><w:r><w:t>pv</w:t></w:r></w:ins><w:proofErr w:type="spellEnd"/>
    <w:r><w:lastRenderedPageBreak/><w:t xml:space="preserve"> }}}} EUR</w:t></w:r>
    <w:r><w:pict><v:shape><v:textbox><w:txbxContent><w:p><w:r><w:t>Boxed {{{{ irr | 0% }}}}</w:t></w:r></w:p>
    </w:txbxContent></v:textbox></v:shape></w:pict></w:r></w:p>"""
BOUND = f"""<w:sdt {NAMESPACES}><w:sdtPr><w:dataBinding w:xpath="/title" w:storeItemID="{{0}}"/></w:sdtPr>
    <w:sdtContent><w:p><w:r><w:t>{{{{ site.name }}}}</w:t></w:r></w:p></w:sdtContent></w:sdt>"""
FOOTNOTES = f"""<w:footnotes {NAMESPACES}><w:footnote w:id="1"><w:p><w:r><w:t>For {{{{ battery.power_kw }}}} kW</w:t>
    </w:r></w:p></w:footnote></w:footnotes>"""


def put(table, rows):
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            table.cell(row, column).text = text
    return table


def read(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def word(path, *blocks):
    """Each block is a paragraph's text or XML, or a table's rows."""
    document = docx.Document()
    for block in blocks:
        if isinstance(block, list):
            put(document.add_table(len(block), len(block[0])), block)
        elif block.startswith("<"):
            document.element.body[-1].addprevious(parse_xml(block))
        else:
            document.add_paragraph(block)
    document.save(path)
    return path


def slide_with(deck, title, rows=None):
    slide = deck.slides.add_slide(deck.slide_layouts[5])
    slide.shapes.title.text = title
    if rows:
        put(slide.shapes.add_table(len(rows), len(rows[0]), Cm(1), Cm(5), Cm(22), Cm(len(rows))).table, rows)
    return slide


def chart_on(slide, *rows):
    """As PowerPoint inserts one, with an Excel table of sample data, over which the user has typed these rows."""
    sample = CategoryChartData()
    sample.categories = ["Category 1", "Category 2"]
    for name in "BC":
        sample.add_series(name, [999, 999])
    chart = slide.shapes.add_chart(XL_CHART_TYPE.COLUMN_CLUSTERED, Cm(1), Cm(9), Cm(20), Cm(9), sample).chart
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        book.add_worksheet().add_table("A1:C3", {"columns": [{"header": text} for text in rows[0]], "data": rows[1:]})
    chart.part.chart_workbook.update_from_xlsx_blob(content.getvalue())
    return chart


def test_a_word_template_is_filled_wherever_it_has_text_and_keeps_the_rest(fill, tmp_path):
    document = docx.Document(word(tmp_path / "firm.docx", EDITED, BOUND, "{{ warnings }}"))
    document.add_picture(io.BytesIO(png()))
    document.sections[0].header.add_paragraph("{{ site.name }}")
    document.sections[0].footer.add_paragraph("IRR {{ irr }}")
    kind = "application/vnd.openxmlformats-officedocument.wordprocessingml.footnotes+xml"
    notes = Part(PackURI("/word/footnotes.xml"), kind, FOOTNOTES.encode(), document.part.package)
    document.part.relate_to(notes, docx.opc.constants.RELATIONSHIP_TYPE.FOOTNOTES)
    document.save(tmp_path / "firm.docx")
    flags = "--set=site.name=<A & B>", "--set=workbook.language=es", "--set=debt.interest_rate=5%"
    done = fill(tmp_path / "firm.docx", *flags, out="report.docx")
    before, after = parts_of(tmp_path / "firm.docx"), parts_of(tmp_path / "report.docx")
    changed = {name.removeprefix("word/") for name in before if before[name] != after[name]}
    assert (list(after), changed) == (list(before), {"document.xml", "header1.xml", "footer1.xml", "footnotes.xml"})
    report = docx.Document(tmp_path / "report.docx")
    first, *listed, _ = report.paragraphs
    assert [(run.text, run.bold) for run in first.runs[:3]] == [("An NPV of 15.700", None), ("", True), (" EUR", None)]
    assert [f"Aviso: {paragraph.text}" for paragraph in listed] == done.stderr.splitlines()
    assert len(listed) > 1
    assert report.sections[0].header.paragraphs[-1].text == "<A & B>"
    assert re.fullmatch(r"IRR 17,\d\d%", report.sections[0].footer.paragraphs[-1].text)
    assert b"For 1000 kW" in after["word/footnotes.xml"]
    assert b"Boxed 17%" in after["word/document.xml"]
    assert not re.search(rb"\{\{|dataBinding", after["word/document.xml"])


@given(st.lists(st.integers(0, 40), max_size=12))
def test_it_does_not_matter_where_an_editor_splits_a_text(cuts):
    text = "{{ irr }}{{npv}}, or {{ capex | 0 }} EUR"
    runs = [etree.Element("t") for _ in range(len(cuts) + 1)]
    for run, start, stop in zip(runs, [0, *sorted(cuts)], [*sorted(cuts), None], strict=True):
        run.text = text[start:stop]
    passage = Passage("here", runs, None)
    passage.read(Problems())
    passage.write(lambda asked: asked.name.upper())
    assert "".join(run.text for run in runs) == "IRRNPV, or CAPEX EUR"


def test_words_tables_grow_down_and_across(fill, tmp_path):
    down = [
        ["Year", "Cash", ""],
        ["{{ cash_flow.year }}", "{{ cash_flow.project_cash_flow | 0.0, }}", "k"],
        ["End", "", ""],
    ]
    across = [["Year", "{{ cash_flow.year | across }}"], ["EBITDA", "{{ cash_flow.ebitda | across }}"]]
    document = docx.Document(
        word(tmp_path / "t.docx", down, "", across, "", [["{{ sweep.npv | grid | heat | 0, }}"], [""]])
    )
    document.tables[0].cell(1, 1).paragraphs[0].runs[0].italic = True
    document.tables[0].cell(1, 0).paragraphs[0]._p.append(
        parse_xml(f'<w:bookmarkStart {NAMESPACES} w:id="1" w:name="a"/>')
    )
    document.save(tmp_path / "t.docx")
    fill(tmp_path / "t.docx", "--set=irr_table.powers_mw=1;2", "--set=irr_table.durations_h=1;24", out="report.docx")
    years, wide, grid = docx.Document(tmp_path / "report.docx").tables
    assert read(years)[1:] == [*([str(year), f"{flow / 1000:.1f}", "k"] for year, flow in enumerate(FLOWS)), down[2]]
    assert years.cell(5, 1).paragraphs[0].runs[0].italic
    assert len(years._tbl.xpath(".//w:bookmarkStart")) == 1
    assert read(wide) == [["Year", *"01234"], ["EBITDA", "0", *["36,500"] * 4]]
    assert sum(column.width for column in wide.columns) == pytest.approx(
        2 * document.tables[1].columns[0].width, rel=1e-3
    )
    assert [row[1] for row in read(grid)] == ["1", "16", "31"]
    gain, loss = map(bytes.fromhex, grid.rows[1]._tr.xpath(".//w:shd/@w:fill"))
    assert (gain[1] > gain[0], loss[0] > loss[1]) == (True, True)


def test_sections_and_rows_that_do_not_apply_are_left_out(fill, tmp_path):
    blocks = [
        "Before{{ if debt }} the loan",
        [["{{ min_dscr_p90 }}"]],
        "{{ if npv }}",
        "Inner",
        "{{ end }}",
        "{{ end }}",
    ]
    blocks += ["{{ if not debt }}", "No loan{{ if cases }} in any case{{ end }}.", "{{ end }}"]
    rows = [["IRR{{ if irr | row }}"], ["DSCR{{ if min_dscr | row }}"]]
    document = docx.Document(word(tmp_path / "if.docx", *blocks, rows))
    document.paragraphs[2].add_run().add_picture(io.BytesIO(png()))
    document.save(tmp_path / "if.docx")
    fill(tmp_path / "if.docx", out="report.docx")
    report = docx.Document(tmp_path / "report.docx")
    assert [paragraph.text for paragraph in report.paragraphs] == ["Before", "No loan.", ""]  # Word ends on one
    assert list(map(read, report.tables)) == [[["IRR"]]]
    assert not [name for name in parts_of(tmp_path / "report.docx") if "media" in name]
    assert_is_whole(tmp_path / "report.docx")


def test_what_is_left_out_takes_neither_the_layout_of_the_pages_before_it_nor_a_logo(fill, tmp_path):
    document = docx.Document()
    document.add_paragraph("Upright")
    (opening := document.add_paragraph()).add_run().add_picture(io.BytesIO(png()))
    opening.add_run("{{ if debt }}")
    for orientation in (WD_ORIENT.PORTRAIT, WD_ORIENT.LANDSCAPE):
        document.add_section().orientation = orientation
        document.add_picture(io.BytesIO(png()))
    document.add_paragraph("{{ end }}")
    document.add_paragraph("Sideways")
    document.save(tmp_path / "own.docx")
    fill(tmp_path / "own.docx", out="report.docx")
    assert_is_whole(tmp_path / "report.docx")
    made = docx.Document(tmp_path / "report.docx")
    assert [section.orientation for section in made.sections] == [WD_ORIENT.PORTRAIT, WD_ORIENT.LANDSCAPE]
    assert len(made.inline_shapes) == 1


def test_slides_are_filled_and_their_charts_follow_their_data_and_stay_editable(fill, tmp_path):
    deck = pptx.Presentation()
    slide = slide_with(deck, "IRR of {{ irr | 0% }}", [["{{ cash_flow.year | across }}"]])
    slide.notes_slide.notes_text_frame.text = "NPV {{ npv }}"
    slide.shapes.add_group_shape().shapes.add_textbox(0, 0, Cm(5), Cm(1)).text_frame.text = "{{ capex }}"
    columns = ["{{ cash_flow.year }}", "{{ cash_flow.project_cash_flow }}", "{{ cash_flow.dscr }}"]
    chart = chart_on(
        slide, ["Year", "{{ cash_flow.project_cash_flow | label }}", "DSCR"], columns, ["Category 2", 999, 999]
    )
    chart.chart_title.text_frame.text = "Cash of {{ battery.power_mw }} MW"
    chart_on(slide_with(deck, "Left alone"), ["A", "B", "C"], ["x", 1, 2])
    lender = slide_with(deck, "{{ if debt | slide }}Cover")
    chart_on(lender, ["A", "B", "C"], ["{{ paths.npv }}", 1, 2])
    lender.notes_slide.notes_text_frame.text = "{{ npv_p90 }}"
    deck.slides[1].shapes.title.click_action.target_slide = lender
    deck.save(tmp_path / "deck.pptx")
    assert fill(tmp_path / "deck.pptx", out="report.pptx").exit_code == 0
    assert_is_whole(tmp_path / "report.pptx")
    slide, _ = pptx.Presentation(tmp_path / "report.pptx").slides
    title, table, group, frame = slide.shapes
    texts = title.text, group.shapes[0].text, slide.notes_slide.notes_text_frame.text
    assert texts == ("IRR of 17%", "100,000", "NPV 15,700")
    assert (read(table.table), sum(column.width for column in table.table.columns)) == ([[*"01234"]], Cm(22))
    [cash] = frame.chart.series  # there is no DSCR to draw
    assert (cash.name, list(cash.values)) == ("Project cash flow", pytest.approx(FLOWS))
    assert (list(frame.chart.plots[0].categories), frame.chart.chart_title.text_frame.text) == (
        [*"01234"],
        "Cash of 1 MW",
    )
    sheet = openpyxl.load_workbook(io.BytesIO(frame.chart.part.chart_workbook.xlsx_part.blob)).active
    [reference] = cash._element.xpath("c:val//c:f/text()")
    assert [cell.value for [cell] in sheet[reference.partition("!")[2]]] == pytest.approx(FLOWS)
    before, after = parts_of(tmp_path / "deck.pptx"), parts_of(tmp_path / "report.pptx")
    kept = [name for name in after if re.search("chart|embeddings", name) and after[name] == before[name]]
    assert len(kept) == 4  # the second chart, its workbook, and the links of both


def test_a_long_table_goes_on_to_further_slides_or_gets_a_warning(fill, tmp_path):
    deck = pptx.Presentation()
    for title in ("Long", "With a chart"):
        slide = slide_with(deck, title, [["Year"], ["{{ cash_flow.year }}"]])
        slide.shapes[1].table.cell(1, 0).text_frame.paragraphs[0].runs[0].font.size = Pt(12)
        slide.notes_slide.notes_text_frame.text = "Mine"
    chart_on(slide, ["A", "B", "C"], ["x", 1, 2])
    deck.save(tmp_path / "deck.pptx")
    done = fill(tmp_path / "deck.pptx", "--set=battery.life_years=25", out="report.pptx")
    assert_is_whole(tmp_path / "report.pptx")
    *long, last = pptx.Presentation(tmp_path / "report.pptx").slides
    tables = [slide.shapes[1] for slide in long]
    assert [text for table in tables for [text] in read(table.table)[1:]] == list(map(str, range(26)))
    assert [(table.table.cell(0, 0).text, table.top + table.height < deck.slide_height) for table in tables] == [
        ("Year", True)
    ] * 3
    assert len(read(last.shapes[1].table)) == 27
    assert re.search(r"deck.pptx, slide 2, table 1, row 2, column 1, .*: this table runs off its slide", done.stderr)


def test_every_fault_of_a_document_is_named_by_its_place(fill, tmp_path):
    faults = {
        "Our {{ irrr }}": "Did you mean irr?",
        "Open {{ irr": "no closing",
        "{{ cash_flow }}": "Insert a table",
        "See {{ cash_flow.year }}": "a cell to itself",
        "{{ end }}": "has no {{ if }}",
        "{{ if debt }}": "has no {{ end }}",
        "{{ if debt | slide }}": "not on a slide",
        "{{ if debt | row }}": "not in a row",
        "{{ if debt | page }}": "no option",
    }
    done = fill(word(tmp_path / "bad.docx", *faults, [["", "{{ nvp }}"]]), out="report.docx")
    for text, words in faults.items():
        assert re.search(f'bad.docx, "{re.escape(text)}": .*{re.escape(words)}', done.stderr), text
    assert "bad.docx, table 1, row 1, column 2" in done.stderr
    assert (done.exit_code, (tmp_path / "report.docx").exists()) == (2, False)
    crowded = word(tmp_path / "full.docx", [["{{ cash_flow.year | across }}", "mine"]], "", [["{{ dispatch.price }}"]])
    assert re.search("Empty the cells to its right.\n.*8,760 rows", fill(crowded, out="report.docx").stderr)
    assert "must end in .docx or .pdf" in fill(crowded, out="report.pptx").stderr


def test_every_fault_of_a_chart_is_named_by_its_place(fill, tmp_path):
    def problems(*row, linked=False):
        deck = pptx.Presentation()
        chart = chart_on(slide_with(deck, "Title"), ["A", "B", "C"], row)
        if linked:
            chart._chartSpace.xpath("//c:v")[0].text = "{{ irr }}"
        deck.save(tmp_path / "deck.pptx")
        return fill(tmp_path / "deck.pptx", out="report.pptx").stderr

    assert "deck.pptx, slide 1, chart 1, Sheet1!B2: there is no placeholder" in problems("x", "{{ irrr }}", 1)
    assert "chart 1, Sheet1!C2: a chart with placeholders cannot show a formula" in problems("x", "{{ irr }}", "=B2*2")
    assert "slide 1, chart 1: its placeholders must be in a workbook that is embedded" in problems(
        "x", 1, 1, linked=True
    )


def test_a_dotx_gives_a_docx_and_no_document_of_the_users_is_replaced(fill, tmp_path):
    parts = parts_of(word(tmp_path / "firm.docx", "{{ version }}"))
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"document.main", b"template.main")
    template = zipped(parts, tmp_path / "firm.dotx")
    assert [fill(template, out="report.docx").exit_code for _ in range(2)] == [0, 0]
    assert docx.Document(tmp_path / "report.docx").paragraphs[0].text[0].isdigit()
    assert "left alone" in fill(template, out="firm.docx").stderr
    assert "no macros" in fill(zipped(parts | {"word/vbaProject.bin": b""}, template), out="other.docx").stderr
    del parts["word/document.xml"]
    assert "damaged" in fill(zipped(parts, template), out="other.docx").stderr
