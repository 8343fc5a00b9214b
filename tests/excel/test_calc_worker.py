"""Calc's way to Python without Calc: requests as its Basic writes them, and answers as it reads them."""

import struct

import pytest

from hybridstor.excel.calc import client, worker
from hybridstor.excel.calc.messages import NO_ANSWER

# =HYBRID_WIND_YIELD("V90/2000";1,7391;7,755), in a Spanish Calc. The published yield is 6,407 MWh.
REQUEST = b"HYBRID_WIND_YIELD\x1carray\x1d'V90/2000\x1carray\x1d1,7391\x1carray\x1d7,755"


def test_the_client_starts_a_worker_which_answers(tmp_path):
    (tmp_path / "call.request").write_bytes(REQUEST)
    try:
        client.main((tmp_path / "call").as_uri())
    finally:
        client.stop_worker(tmp_path)
    rows, columns, texts, yield_mwh = struct.unpack("<3id", (tmp_path / "call.answer").read_bytes())
    assert (rows, columns, texts) == (1, 1, 0)
    assert yield_mwh == pytest.approx(6407, abs=1)
    assert not (tmp_path / client.ADDRESS_FILE).exists()


def test_a_request_cut_short_gets_no_number_and_is_logged(capsys):
    assert worker._answer(b"HYBRID_IRR\x1crange\x1dSite") == NO_ANSWER
    assert "ValueError" in capsys.readouterr().err
