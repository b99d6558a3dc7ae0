"""The chains' paths through chosen parameters."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import sentences
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.parameters import parameter_draws, units_note

_MOST_POINTS = 700


def chain_key(chains: int) -> list[style.Look]:
    labels = ["Chain 1", *map(str, range(2, min(chains, len(style.CHAIN_COLOURS)) + 1))]
    return [style.chain_look(i)._replace(label=label) for i, label in enumerate(labels)]


def trace_chart(
    groups: xr.DataTree | None, names: Sequence[str], chains: int, tune: int, total: int
) -> Chart:
    """Draw the paths so far, on axes for `tune` draws of burn-in and `total` more."""
    return Chart(
        "Traces",
        [_trace(groups, name, chains, tune, total) for name in names],
        sentences(
            "Each line is one chain. Chains that agree wander about the same level.",
            units_note(groups, names),
        ),
        [*chain_key(chains), style.BURN_IN],
    )


def _trace(groups: xr.DataTree | None, name: str, chains: int, tune: int, total: int) -> Plot:
    paths = np.empty((chains, 0))
    if groups is not None:
        paths = np.hstack([parameter_draws(groups, name, "warmup_"), parameter_draws(groups, name)])
    stride = -(-(tune + total) // _MOST_POINTS)
    x, paths = np.arange(paths.shape[1])[::stride] - tune, paths[:, ::stride]
    middle = paths.mean(axis=0)
    if not paths.size:
        x, middle = np.array([-tune, total]), np.zeros(2)
    layers = [
        draw.span(style.BURN_IN._replace(label=""), -tune, 0)._replace(name=style.BURN_IN.label),
        draw.line(style.UNSEEN, np.array([-tune, total]), middle[[-1, -1]]),
        *(draw.line(style.chain_look(i), x[: len(path)], path) for i, path in enumerate(paths)),
        draw.readout("Draw", x, middle, {style.chain_look(i).label: p for i, p in enumerate(paths[:8])}),
    ]
    return Plot(layers, Axis("Draw"), Axis(name))
