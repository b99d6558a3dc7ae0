"""The chains' paths through chosen parameters."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from enor.runs.run import Run
from enor.settings import Settings
from enor_app.parameters import parameter_draws
from enor_app.plots import draw, style
from enor_app.plots.chart import Chart

_MOST_POINTS = 700


def chain_key(chains: int) -> list[style.Look]:
    labels = ["Chain 1", *map(str, range(2, min(chains, len(style.CHAIN_COLOURS)) + 1))]
    return [style.chain_look(i)._replace(label=label) for i, label in enumerate(labels)]


def trace_chart(run: Run | None, settings: Settings, names: Sequence[str]) -> Chart:
    return Chart(
        "Traces",
        [_trace(run, settings, name, x_axis=name == names[-1]) for name in names],
        "Chains that have mixed overlap in one level, fuzzy band.",
        [*chain_key(settings["sampler.chains"]), style.BURN_IN],
    )


def _trace(run: Run | None, settings: Settings, name: str, *, x_axis: bool) -> hv.Overlay:
    """Draw 0 is the first after the burn-in. The axis spans the whole run from the start."""
    tune, total = settings["sampler.tune"], settings["sampler.draws"]
    paths = np.empty((settings["sampler.chains"], 0))
    if run is not None and run.draws is not None:
        paths = np.hstack([parameter_draws(run, name, "warmup_"), parameter_draws(run, name)])
    stride = -(-(tune + total) // _MOST_POINTS)
    x, paths = np.arange(paths.shape[1])[::stride] - tune, paths[:, ::stride]
    middle = paths.mean(axis=0)
    if not paths.size:
        x, middle = np.array([-tune, total]), np.zeros(2)
    layers = [
        draw.span(style.BURN_IN._replace(label=""), -tune, 0),
        draw.line(style.UNSEEN, np.array([-tune, total]), middle[[-1, -1]]),
        *(draw.line(style.chain_look(i), x[: len(path)], path) for i, path in enumerate(paths)),
        draw.readout("Draw", x, middle, {style.chain_look(i).label: p for i, p in enumerate(paths[:8])}),
    ]
    return draw.figure(layers, "Draw", name, xaxis="bottom" if x_axis else None, yticks=3)
