import itertools
import os
import shutil

import pytest
from typer.testing import CliRunner

from hybridstor import download
from hybridstor.cli import app
from tests.support.books import SIMPLE_DAY, daily, write_series
from tests.support.calc import Calc
from tests.support.read_once import load_on_blank
from tests.support.server import Publishers

os.environ["LANGUAGE"] = "en"  # whatever the developer's own


@pytest.fixture(autouse=True)
def log_file(tmp_path_factory, monkeypatch):
    """No test writes in the developer's own log."""
    path = tmp_path_factory.getbasetemp() / "log/hybridstor.log"
    shutil.rmtree(path.parent, ignore_errors=True)
    monkeypatch.setattr("hybridstor.excel.log.log_file", lambda: path)
    return path


@pytest.fixture
def cli():
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="session")
def simple_prices(tmp_path_factory):
    return write_series(tmp_path_factory.mktemp("prices") / "simple.csv", daily(SIMPLE_DAY))


@pytest.fixture
def project_of(tmp_path, simple_prices):
    """A project on the blank template. Series are files, or hourly values from the start of 2023 in UTC."""
    numbers = itertools.count()

    def load(inputs, **series):
        files = {
            name: given if hasattr(given, "exists") else write_series(tmp_path / f"{next(numbers)}.csv", given)
            for name, given in series.items()
        }
        return load_on_blank(inputs, {"price": simple_prices} | files)

    return load


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    office = Calc(tmp_path_factory.mktemp("libreoffice"))
    yield office
    office.close()


@pytest.fixture
def server(tmp_path, monkeypatch):
    """Every download goes here, with an empty cache and no waiting."""
    server = Publishers()
    for name, value in {"OMIE_URL": server.url, "PVGIS_URL": server.url, "PAUSE_S": 0}.items():
        monkeypatch.setattr(download, name, value)
    monkeypatch.setattr(download, "RETRY", download.RETRY.new(backoff_factor=0))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *arguments, **options: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    server.shutdown()
    server.server_close()
