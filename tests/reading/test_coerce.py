import pytest

from hybridstor.reading.entries import Entry
from tests.support.books import problems_of


@pytest.mark.parametrize(
    ("key", "raw", "value"),
    [
        ("battery.state_of_health", "95 %", 0.95),
        ("battery.state_of_health", "0,95", 0.95),
        ("battery.state_of_health", "92,5\u00a0%", 0.925),
        ("battery.state_of_health", " ", 1),
        ("pv.capex_per_kw", "1.144,32", 1144.32),
        ("pv.capex_per_kw", "1,144.32", 1144.32),
        ("battery.life_years", 15.0, 15),
        ("battery.grid_charging", "Sí", True),
        ("battery.grid_charging", "VERDADERO", True),
        ("battery.grid_charging", "não", False),
        ("battery.grid_charging", 0.0, False),
        ("site.timezone", "europe/lisbon", "Europe/Lisbon"),
        (" Battery.Power_MW ", 5, 5),
        ("irr_table.durations_h", "0,5; 1,5", (0.5, 1.5)),
        ("irr_table.durations_h", "0.1:0.3:0.1", (0.1, 0.2, 0.3)),
    ],
)
def test_what_users_type(key, raw, value):
    assert Entry(key, raw, "A1", in_cell=True).value() == value


@pytest.mark.parametrize(
    ("key", "raw", "words"),
    [
        ("pv.capex_per_kw", "1.144", "could mean 1.144 or 1144"),
        ("pv.capex_per_kw", "5%", "is a percentage"),
        ("pv.capex_per_kw", -1, "below 0"),
        ("pv.capex_per_kw", True, "TRUE is not a number"),
        ("pv.capex_per_kw", float("nan"), "not a number"),
        ("pv.capex_per_kw", -2146826246, "#N/A"),
        ("battery.life_years", 2.5, "not a whole number"),
        ("battery.grid_charging", "maybe", "neither yes nor no"),
        ("dispatch.solver", "linporg", "Did you mean linprog?"),
    ],
)
def test_what_is_refused(key, raw, words):
    assert words in problems_of(Entry(key, raw, "A1", in_cell=True).value)[0]
