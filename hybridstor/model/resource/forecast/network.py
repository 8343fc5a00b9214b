"""The network of Pérez et al. (2021), in PyTorch: a stack of dense layers for each step ahead, ending in a softmax
over bins of output, and convolutions over recent satellite maps if there are any.
"""

import copy
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import torch
from pvlib import irradiance, solarposition
from torch import nn

from hybridstor.language import msg
from hybridstor.model.arrays import Array, BoolArray, IntArray
from hybridstor.model.project.timeline import HOUR_S
from hybridstor.model.resource.forecast import DARK, Forecaster, Maps, Measured, Weights

WIDTHS, BINS, BIN = (300, 100), 20, 0.05  # a bin is 50 W/m2; the last has no top
MOST_EPOCHS, _PATIENCE = 60, 4
_BATCH, _RATE = 128, 2e-3
_PAST_H, _FRAMES, _OLDEST_MAP_S, _MAP_FEATURES = 4, 3, 4 * HOUR_S, 16


class Sky(NamedTuple):
    """All that the network may look at."""

    measured: Measured
    latitude: float
    longitude: float
    maps: Maps | None

    def extraterrestrial(self, instants_s: IntArray) -> Array:
        """On the horizontal, in kW/m2."""
        times = pd.to_datetime(instants_s, unit="s", utc=True)
        zenith = solarposition.ephemeris(times, self.latitude, self.longitude)["zenith"].to_numpy()
        return np.asarray(np.maximum(np.cos(np.radians(zenith)), 0) * irradiance.get_extra_radiation(times) / 1000)


class _Examples:
    """What was known at each issue. The sun's path is known in advance; nothing measured is from the issue on."""

    def __init__(self, sky: Sky, issues: IntArray) -> None:
        measured, axis = sky.measured, sky.measured.timeline
        sun, ahead = sky.extraterrestrial(axis.starts_s() + axis.step_s // 2), measured.ahead(issues)
        past = np.maximum(issues[:, None] - np.arange(1, round(_PAST_H / axis.step_h) + 1), 0)
        given, clear = measured.values[past], measured.clear_sky[past]
        shared = np.hstack([given, sun[past], np.minimum(given / np.maximum(clear, 5 * DARK), 1.5)])
        own = np.stack([sun[ahead], measured.clear_sky[ahead], measured.at(ahead - measured.day)], axis=2)
        own[..., 2] = np.where(np.isnan(own[..., 2]), own[..., 1], own[..., 2])
        self.usable: BoolArray = np.isfinite(shared).all(axis=1) & np.isfinite(own).all(axis=(1, 2))
        self.daylight: BoolArray = own[..., 1] > DARK / 4
        self.shared, self.own = (torch.tensor(np.nan_to_num(4 * one - 1), dtype=torch.float32) for one in (shared, own))
        self.maps = None
        if maps := sky.maps:
            issued_s = axis.starts_s()[issues]
            self.frames = np.searchsorted(maps.times_s, issued_s)[:, None] - np.arange(1, _FRAMES + 1)
            oldest = self.frames[:, -1]
            self.usable &= (oldest >= 0) & (issued_s - maps.times_s[np.maximum(oldest, 0)] <= _OLDEST_MAP_S)
            top_w_m2 = 1000 * np.maximum(sky.extraterrestrial(maps.times_s), 0.1).astype(np.float32)
            self.maps = torch.from_numpy(4 * np.minimum(maps.values / top_w_m2[:, None, None], 1.2) - 2)

    def __getitem__(self, rows: IntArray) -> tuple[Any, Any, Any]:
        return self.shared[rows], self.own[rows], None if self.maps is None else self.maps[self.frames[rows]]


class _Network(nn.Module):  # type: ignore[misc]
    def __init__(self, examples: _Examples, widths: Sequence[int]) -> None:
        super().__init__()
        steps, inputs = examples.own.shape[1], examples.shared.shape[1] + examples.own.shape[2]
        if examples.maps is not None:
            layers = [
                one for sizes in pairwise((_FRAMES, 8, 16, 16)) for one in (nn.Conv2d(*sizes, 3, 2, 1), nn.ReLU())
            ]
            self.eyes = nn.Sequential(*layers, nn.AdaptiveAvgPool2d(4), nn.Flatten(), nn.Linear(256, _MAP_FEATURES))
            inputs += _MAP_FEATURES
        # Every step's layers are its own. They are stacked so that one product works them all out.
        shapes = list(pairwise((inputs, *widths, BINS)))
        self.weights = nn.ParameterList(torch.randn(steps, *shape) / shape[0] ** 0.5 for shape in shapes)
        self.biases = nn.ParameterList(torch.zeros(steps, 1, shape[1]) for shape in shapes)

    def forward(self, shared: Any, own: Any, maps: Any) -> Any:
        """Logits by forecast, step and bin."""
        if maps is not None:
            shared = torch.cat([shared, self.eyes(maps)], dim=1)
        signal = torch.cat([shared.expand(own.shape[1], -1, -1), own.transpose(0, 1)], dim=2)
        for number, (weight, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            signal = torch.baddbmm(bias, signal.relu() if number else signal, weight)
        return signal.transpose(0, 1)


def _batches(rows: IntArray) -> list[IntArray]:
    return np.array_split(rows, max(len(rows) // _BATCH, 1))


def train(sky: Sky, until: int, progress: Callable[[int, int], None]) -> Weights:
    """On forecasts issued every hour before step `until`. Every fifth week is held out, to say when to stop.

    Raises `ValueError` if there is too little to learn from.
    """
    measured = sky.measured
    issues = np.arange(0, until - measured.day + 1, HOUR_S // measured.timeline.step_s)
    examples, actual = _Examples(sky, issues), measured.values[measured.ahead(issues)]
    counts = examples.daylight & np.isfinite(actual)
    bins = torch.tensor(np.where(counts, np.minimum(np.nan_to_num(actual) // BIN, BINS - 1), -1), dtype=torch.long)
    usable, held_out = examples.usable & counts.any(axis=1), issues // (7 * measured.day) % 5 == 4
    learning, checking = np.flatnonzero(usable & ~held_out), np.flatnonzero(usable & held_out)
    if len(learning) < 20 * 24 or len(checking) < 5 * 24:
        days = int(usable.sum()) // 24
        cause = msg("only {days} of the days have all that the network looks at. Give 60 at least.", days=days)
        raise ValueError(cause)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(0)
        network = _Network(examples, WIDTHS)
    optimiser, random = torch.optim.AdamW(network.parameters(), _RATE, weight_decay=0.1), np.random.default_rng(0)

    def loss(rows: IntArray) -> Any:
        return nn.functional.cross_entropy(
            network(*examples[rows]).flatten(0, 1), bins[rows].flatten(), ignore_index=-1
        )

    losses, best = list[float](), network.state_dict()
    while len(losses) < MOST_EPOCHS and (not losses or len(losses) - np.argmin(losses) <= _PATIENCE):
        for rows in _batches(random.permutation(learning)):
            optimiser.zero_grad()
            loss(rows).backward()
            optimiser.step()
        with torch.no_grad():
            losses.append(float(np.mean([float(loss(rows)) for rows in _batches(checking)])))
        if losses[-1] == min(losses):
            best = copy.deepcopy(network.state_dict())
        progress(len(losses), MOST_EPOCHS)
    facts = {
        "step_s": measured.timeline.step_s,
        "learnt_until_s": measured.timeline.start_s + until * measured.timeline.step_s,
        "top": max(float(np.nanquantile(actual[counts], 0.995)), BINS * BIN),
        "epochs": len(losses),
        "cross_entropy": min(losses),
    }
    return Weights({name: tensor.numpy() for name, tensor in best.items()}, facts)


def trained(sky: Sky, weights: Weights) -> Forecaster:
    """Raises `ValueError` if the weights are not for this kind of data."""
    arrays, axis = weights.arrays, sky.measured.timeline
    if weights.facts["step_s"] != axis.step_s:
        minutes = weights.facts["step_s"] / 60
        raise ValueError(msg("it was trained on {minutes:g}-minute steps. Train it on this series.", minutes=minutes))
    has_seen_maps = any(name.startswith("eyes") for name in arrays)
    if has_seen_maps and not sky.maps:
        raise ValueError(msg("it was trained with satellite maps. Make firm.maps_file agree."))
    if sky.maps and not has_seen_maps:
        raise ValueError(msg("it was trained without satellite maps. Make firm.maps_file agree."))
    edges = np.append(np.arange(BINS) * BIN, weights.facts["top"])

    def forecast(issues: IntArray, levels: Sequence[float]) -> Array:
        examples = _Examples(sky, issues)
        try:
            network = _Network(examples, [arrays[f"biases.{layer}"].shape[2] for layer in (0, 1)])
            network.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})
        except (KeyError, IndexError, RuntimeError):
            raise ValueError(msg("these are not the weights of this network. Train it again.")) from None
        with torch.no_grad():
            logits = torch.cat([network(*examples[rows]) for rows in _batches(np.arange(len(issues)))])
        chances = logits.double().softmax(dim=2).numpy()
        below = np.cumsum(chances, axis=2) - chances
        quantiles = [np.clip((level - below) / np.maximum(chances, 1e-300), 0, 1) @ np.diff(edges) for level in levels]
        # It has learnt what happened on the days that it was trained on, so it is not asked about them.
        is_fair = examples.usable & (axis.starts_s()[issues] >= weights.facts["learnt_until_s"])
        return np.where(is_fair[:, None], np.array(quantiles) * examples.daylight, np.nan)

    return forecast
