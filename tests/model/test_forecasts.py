import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from hybridstor.model.project.timeline import Timeline
from hybridstor.model.resource.forecast import Maps, Measured
from hybridstor.model.resource.forecast.statistical import climatology, on_clear_sky_index
from hybridstor.reading.forecast_files import ForecastFiles
from tests.support.books import BLANK, problems_of, real, write_series
from tests.support.sky import LATITUDE, LONGITUDE, drifting_clouds, write_maps

pytestmark = pytest.mark.slow

DAYS, LEARNT = 150, 110


@pytest.fixture
def network(monkeypatch):
    """A tiny one. It is imported only here, so that the quick tests can be collected without PyTorch."""
    from hybridstor.model.resource.forecast import network

    monkeypatch.setattr(network, "WIDTHS", (24, 24))
    monkeypatch.setattr(network, "MOST_EPOCHS", 25)
    network.torch.set_num_threads(1)
    return network


def sky_of(network, times, maps, output):
    axis = Timeline(int(times[0].timestamp()), 3600, len(times))
    return network.Sky(Measured(axis, output), LATITUDE, LONGITUDE, Maps(axis.starts_s(), maps.astype(np.float32)))


@pytest.mark.parametrize("source", ["statistical", "climatology", "network"])
@pytest.mark.parametrize("hour", [0, 10])
def test_no_forecast_uses_anything_from_its_issue_on(network, monkeypatch, source, hour):
    monkeypatch.setattr(network, "MOST_EPOCHS", 1)
    (times, maps, output), issues = drifting_clouds(80), 24 * np.arange(79) + hour

    def forecast(changed_from):
        later = np.where(np.arange(len(times)) >= changed_from, 0.3, 1)
        sky = sky_of(network, times, maps * later[:, None, None], output * later)
        if source == "network":
            forecaster = network.trained(sky, network.train(sky, issues[70], lambda *_: None))
        else:
            forecaster = (climatology if source == "climatology" else on_clear_sky_index)(sky.measured, issues, 10**6)
        return forecaster(issues[69 + (source == "network") :], [0.05, 0.95])[:, :1]

    issue = issues[69 + (source == "network")]
    assert np.array_equal(forecast(issue), forecast(len(times)))
    assert not np.array_equal(forecast(issue - 24 * 20), forecast(len(times)))


def test_maps_of_drifting_clouds_improve_the_network(network, cli, tmp_path):
    times, maps, output = drifting_clouds(DAYS)
    inputs = {"site.timezone": "UTC", "site.latitude": LATITUDE, "site.longitude": LONGITUDE, "pv.capacity_kw": 4}
    inputs |= {
        "firm.training_days": LEARNT,
        "firm.issue_hour": 10,
        "firm.source": "network",
        "firm.weights_file": "net.safetensors",
    }
    files = [
        f"--series={name}={write_series(tmp_path / f'{name}.csv', values, times[0])}"
        for name, values in (("pv", output), ("price", np.ones(9)))
    ]
    cli(
        "new",
        "blank",
        book := tmp_path / "book.xlsx",
        *(f"--set={key}={value}" for key, value in inputs.items()),
        *files,
    )
    write_maps(tmp_path / "maps.nc", times, maps)

    def loss(*flags):
        assert "epochs" in cli("train", book, *flags).stdout
        results = json.loads(cli("run", book, "--study=firm", "--json", *flags).stdout)
        assert results["figures"]["days_sized"] == DAYS - LEARNT - 1
        return results["tables"]["skill"][0]["pinball_loss"]

    blind, seeing = loss(), loss("--set=firm.maps_file=maps.nc")
    assert seeing < 0.5 * blind
    assert "trained with satellite maps" in cli("run", book, "--study=firm", "--json").stderr
    # Days that it was trained on are never sized.
    early = cli("run", book, "--study=firm", "--json", "--set=firm.maps_file=maps.nc", "--set=firm.training_days=100")
    assert json.loads(early.stdout)["figures"]["days_left_out"] == LEARNT - 100


def test_the_convolutions_read_real_sarah_maps(network):
    import netCDF4

    path = real("raw/satellite/SARAH-SIS.nc")
    maps = ForecastFiles().maps(str(path), 50.5, 6.25)
    with netCDF4.Dataset(path) as file:
        assert maps.values[24, 16, 16] == file["SIS"][24, 30, 25] > 0
    assert (maps.values.shape, str(maps.times_s[24].astype("datetime64[s]"))) == ((48, 32, 32), "2015-01-01T12:00:00")
    axis = Timeline(int(maps.times_s[0]) - 20 * 86_400, 3600, 24 * 22)
    sky, noon = network.Sky(Measured(axis, np.full(axis.steps, 0.2)), 50.5, 6.25, maps), np.array([24 * 20 + 12])
    seen, dimmed = (
        network._Examples(one, noon) for one in (sky, sky._replace(maps=maps._replace(values=maps.values / 2)))
    )
    model = network._Network(seen, network.WIDTHS)
    assert seen.usable.all()
    assert 0 < float((model(*seen[noon * 0]) - model(*dimmed[noon * 0])).abs().max().detach()) < np.inf
    assert "the site is at 40" in problems_of(ForecastFiles().maps, str(path), 40, 0)[0]


def test_a_pickle_is_not_weights_and_other_files_are_not_maps(tmp_path):
    (tmp_path / "net.safetensors").write_bytes(pickle.dumps({"weights": [1.0]}))
    files = ForecastFiles(tmp_path)
    assert "not weights" in problems_of(files.weights, "net.safetensors")[0]
    assert "cannot be read as NetCDF" in problems_of(files.maps, str(BLANK), 40, 0)[0]
    assert "whole path" in problems_of(replace(files, folder=None).weights, "net.safetensors")[0]
