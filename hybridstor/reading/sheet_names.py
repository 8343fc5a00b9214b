"""The names under which a workbook's input sheets are found."""

from collections.abc import Collection

from hybridstor.model.project.inputs import INPUT_SHEETS
from hybridstor.model.project.series import SERIES_SHEETS
from hybridstor.reading.grid import plain

PROJECT_SHEETS = (*INPUT_SHEETS, *SERIES_SHEETS)
# In Spanish and Portuguese. Each serves only where no sheet has the English name.
OTHER_NAMES = {
    "Site": ("Emplazamiento", "Sítio", "Ubicación", "Local", "Localização"),
    "Components": ("Componentes",),
    "Finance": ("Finanzas", "Financiación", "Finanças", "Financiamento"),
    "Prices": ("Precios", "Preços"),
    "Resource": ("Recurso", "Recursos"),
}


def titles_for(sheet: str, titles: Collection[str]) -> list[str]:
    """The title that is this name, in any case, or else those that are a translation of it."""
    translations = [plain(name) for name in OTHER_NAMES.get(sheet, ())]
    exact = [title for title in titles if plain(title) == plain(sheet)]
    return exact or [title for title in titles if plain(title) in translations]


def spellings(sheet: str) -> list[str]:
    """For a spreadsheet, which finds a sheet in any case, but only with its own accents. English comes first."""
    names = (spelling for name in OTHER_NAMES[sheet] for spelling in (name, plain(name).title()))
    return [sheet, *dict.fromkeys(names)]
