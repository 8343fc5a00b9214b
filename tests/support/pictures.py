"""Remakes docs/pictures from a template's generated sample: `python -m tests.support.pictures`."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

from tests.support.books import ROOT
from tests.support.calc import Calc

DEAL = ROOT / "templates" / "financed_pv_battery.xlsx"
FOLDER = ROOT / "docs" / "pictures"
WIDTH_PX, COLOURS = 1100, 64

# By picture: the workbook, and the cells that are shown.
RANGES = {
    "start": ("deal.xlsx", "Start!A1:H37"),
    "site": ("deal.xlsx", "Site!A1:H26"),
    "summary": ("value.xlsx", "Summary!A1:D26"),
    "debt": ("value.xlsx", "Debt!A1:U30"),
    "cases": ("scenarios.xlsx", "Cases!A1:H53"),
}
HIDDEN = {"debt": "Debt!D1:N1"}  # all but the last month of building


def hybridstor(*arguments):
    subprocess.run([sys.executable, "-m", "hybridstor", *arguments], check=True, stdout=subprocess.DEVNULL)


def first_pages(pdf, count):
    subprocess.run(["pdftoppm", "-png", "-l", str(count), "-scale-to", "2800", pdf, pdf.with_suffix("")], check=True)
    return [cropped(Image.open(page).convert("RGB")) for page in sorted(pdf.parent.glob(f"{pdf.stem}-*.png"))]


def cropped(page):
    return ImageOps.expand(page.crop(ImageOps.invert(page).getbbox()), 40, "white")


def save(name, pages):
    """Side by side, in few colours, so that the file is small."""
    picture = Image.new("RGB", (sum(page.width for page in pages), max(page.height for page in pages)), "white")
    left = 0
    for page in pages:
        picture.paste(page, (left, 0))
        left += page.width
    picture.thumbnail((WIDTH_PX, picture.height), Image.Resampling.LANCZOS)
    picture.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png", optimize=True)


def make_results(scratch):
    shutil.copy(DEAL, scratch / "deal.xlsx")
    for study in ("value", "scenarios"):
        hybridstor("run", DEAL, "--study", study, "--out", scratch / f"{study}.xlsx")
    hybridstor("report", DEAL, "--template", "paper_en", "--out", scratch / "paper.pdf")


def make_pictures(scratch):
    calc = Calc(scratch / "profile")
    try:
        for name, (book, address) in RANGES.items():
            calc.open(scratch / book, False)
            if name in HIDDEN:
                calc.hide_columns(HIDDEN[name])
            calc.print_range(address, scratch / f"{name}.pdf")
            save(name, first_pages(scratch / f"{name}.pdf", 1))
    finally:
        calc.close()
    save("paper", first_pages(scratch / "paper.pdf", 2))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        make_results(Path(folder))
        make_pictures(Path(folder))
