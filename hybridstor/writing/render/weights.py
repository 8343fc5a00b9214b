"""The forecasting network's weights as safetensors, a format that holds only numbers and so cannot run code."""

from hybridstor.model.resource.forecast import Weights
from hybridstor.writing.files import RESULTS_MARK


def weights_content(weights: Weights) -> bytes:
    from safetensors.numpy import save

    return bytes(
        save(dict(weights.arrays), {"kind": RESULTS_MARK, **{name: str(fact) for name, fact in weights.facts.items()}})
    )
