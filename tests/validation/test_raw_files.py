"""Real downloads, against the same data cleaned independently."""

import io

import pandas as pd
import pytest

from tests.support.books import real

# For each file, the clean series that it overlaps, or its count of steps, or why it is refused.
EXPECTED = {
    "Ireland.csv.gz": 62_209,
    "ES_Day-ahead": ["price_es_2024"],
    "GUI_ENERGY": 13_340,
    "PVPC": "a retail tariff",
    "export_Generacion": ["gen_pv_es_2025"],
    "export_Precio": ["price_es_2018", "price_es_2019"],
    "INT_PBC": ["price15_es_2025_q4"],
    "PMD_20090601": 24,
    "PMD_20221030": "gas cap",
    "PrecioMD": ["price_es_2020"],
    "marginalpdbc_2023": ["price_es_2023"],
    "marginalpdbc_2024": ["price_es_2024"],
    "marginalpdbc_202509": ["price_es_2025"],
    "marginalpdbc_202510": ["price15_es_2025_q4"],
    "Almeria2023": ["pvgis_almeria_2023"],
    "Timeseries": 8760,
    "valencia_PVGIS.csv": 8784,
    "valencia_PVGIS2016": 8784,
    "valencia": 8760,
    "TMY_": 8760,
    "tmy_": 8760,
    "PERFF": 720,
    "Day-ahead Market": ["price_es_2023", "price_es_2024", "price_es_2025"],
    "ninja": 8760,
    "SARAH": "NetCDF",
}


def table(source):
    return pd.read_csv(source, index_col=0).iloc[:, 0]


@pytest.mark.slow
def test_every_file_reads_and_equals_the_clean_data_or_is_refused_for_a_cause(cli):
    for path in sorted(path for path in real("raw/").rglob("*") if path.is_file()):
        expected = next(value for start, value in EXPECTED.items() if path.name.startswith(start))
        done = cli("series", path)
        if isinstance(expected, str):
            assert (done.exit_code, expected in done.stderr) == (2, True), path.name
            continue
        assert done.exit_code == 0, done.stderr
        ours = table(io.StringIO(done.stdout))
        if isinstance(expected, int):
            assert len(ours) == expected, path.name
            continue
        difference = (ours - pd.concat([table(real(name)) for name in expected])).dropna().abs()
        assert len(difference) >= min(len(ours), 8760), path.name
        # Halving ESIOS's summed hour is 0.07 from each of the two true prices.
        assert difference[difference > 0.00501].round(2).tolist() == [0.07] * 2 * ("export_Precio" in path.name), (
            path.name
        )


def test_portugal_from_ren(cli):
    (path,) = real("raw/ren_datahub").iterdir()
    ours, clean = table(io.StringIO(cli("series", path, "--column", "Portugal").stdout)), table(real("price_pt_2023"))
    assert ours[clean.index].tolist() == pytest.approx(clean.tolist())


def test_pvgiss_epw_has_its_sun_at_the_same_hours_as_its_hourly_file(cli):
    """The two sites are 0.7 degrees apart, which is three minutes of sun."""

    def middle_h(name):
        sun = table(io.StringIO(cli("series", real(name), "--column", "ghi").stdout))
        return (sun * pd.to_datetime(sun.index).hour).sum() / sun.sum()

    assert middle_h("raw/pvgis_tmy/TMY_37.095_-2.358549.epw") == pytest.approx(
        middle_h("raw/pvgis_hourly/Timeseries_37.320.csv"), abs=0.2
    )
