import numpy as np

from hybridstor.model.resource.forecast import Weights
from hybridstor.reading.forecast_files import ForecastFiles
from hybridstor.writing.render.weights import weights_content


def test_weights_come_back_as_they_were_saved(tmp_path):
    facts = {"step_s": 3600.0, "learnt_until_s": 1_700_000_000.0, "top": 0.85}
    layer = np.array([[0.5, -2], [3, 0.25]], dtype=np.float32)
    (tmp_path / "net.safetensors").write_bytes(weights_content(Weights({"layer": layer}, facts)))

    weights = ForecastFiles(tmp_path).weights("net.safetensors")
    assert weights.facts == facts
    assert {name: array.tolist() for name, array in weights.arrays.items()} == {"layer": [[0.5, -2], [3, 0.25]]}
