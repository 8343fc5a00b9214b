"""Each country's clock, market and taxes. None is a constant of the model: they go into cells, with their sources."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from hybridstor.language import Message, Text, joined, msg
from hybridstor.model.project.declare import Value


class Template(NamedTuple):
    title: Message
    values: dict[str, Value]
    sources: Mapping[str, Text] = MappingProxyType({})  # by key, shown after an input's own help
    about: Text = ""  # what it is, in a sentence or two for the Start sheet
    assumes: Text = ""  # what its figures most depend on, and a reader might take for a forecast
    leaves_out: Text = ""  # what a reader might take it to include
    main_inputs: tuple[str, ...] = ()  # the keys that Start links to, about ten
    scenarios: Mapping[str, Mapping[str, Value]] = MappingProxyType({})  # what differs in each, by its name
    line_names: Mapping[str, tuple[Message, ...]] = MappingProxyType({})  # columns of text, to be translated
    is_quarter_hourly: bool = False  # its sample of prices


ILLUSTRATIVE = msg("An illustrative assumption.")
_SPANISH_LAW = "Ley 27/2014."
_NO_TABLE: dict[str, Value] = dict.fromkeys(("tax.from_year", "tax.generation_rate_by_year", "tax.rate_by_year"))
PRESETS = {
    "spain": Template(
        msg("Spain"),
        _NO_TABLE
        | {
            "site.timezone": "Europe/Madrid",
            "site.permit_share": 0.4,
            "market.zone": "spain",
            "tax.rate": 0.25,
            "tax.depreciation_years": 15,
            "tax.loss_cap_fraction": 0.7,
            "tax.loss_allowance": 1e6,
            "tax.interest_cap_fraction": 0.3,
            "tax.interest_allowance": 1e6,
            "tax.generation_rate": 0.07,
            "tax.from_year": (2025.0, 2026.0, 2027.0, 2028.0),
            "tax.generation_rate_by_year": (0.07, 0.0385, 0.035, 0.0),
        },
        {
            **dict.fromkeys(("tax.rate", "tax.loss_allowance"), _SPANISH_LAW),
            **dict.fromkeys(("tax.interest_cap_fraction", "tax.interest_allowance"), _SPANISH_LAW),
            "tax.depreciation_years": joined(
                [_SPANISH_LAW, msg("At most 7% a year for renewable plants; no class for batteries was found.")]
            ),
            "tax.loss_cap_fraction": joined(
                [_SPANISH_LAW, msg("It is 50% above 20 M of turnover, and 25% above 60 M.")]
            ),
            "tax.generation_rate": msg(
                "Ley 15/2012, and RDL 18/2026 in the table, where 2026 is the mean of its quarters. "
                "As of December 2026."
            ),
        },
    ),
    "portugal": Template(
        msg("Portugal"),
        _NO_TABLE
        | dict.fromkeys(("tax.loss_allowance", "tax.interest_allowance", "tax.generation_rate"), 0.0)
        | {
            "site.timezone": "Europe/Lisbon",
            "site.permit_share": 0.0,
            "market.zone": "portugal",
            "tax.rate": 0.19,
            "tax.loss_cap_fraction": 0.65,
            "tax.interest_cap_fraction": None,
            "tax.from_year": (2026.0, 2027.0, 2028.0),
            "tax.rate_by_year": (0.19, 0.18, 0.17),
        },
        {
            "site.permit_share": msg("The rule is Spain's alone."),
            "tax.rate": msg("Portugal's IRC, for years before 2026. From then on, change tax.rate_by_year."),
            "tax.rate_by_year": msg(
                "Portugal's IRC, from secondary sources, as of December 2026. Add any surcharges to each row."
            ),
            "tax.loss_cap_fraction": msg("From secondary sources."),
            "tax.interest_cap_fraction": msg("Portugal's limit was not verified, and is not filled in."),
        },
    ),
}
