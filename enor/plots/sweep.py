"""A sweep's scores against l_gp."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.plots import draw, style
from enor.plots.bands import axis
from enor.plots.chart import Chart
from enor.plots.fit import short_label
from enor.plots.packets import packet_labels
from enor.prediction.jackknife import rank

_BARS = "Bars: ±1 Monte Carlo error."
# Title, axis label, the scores drawn, and a caption.
SCORE_CHARTS = {
    "training_crps": ("Training CRPS", "CRPS", ["training_crps"], "Lower is better."),
    "packet_crps": ("Packet CRPS", "Relative CRPS", ["packet_relative_crps"], "Predicting zero scores 1."),
    "coverage": (
        "Coverage",
        "Share inside the 95% band",
        ["training_coverage", "packet_coverage"],
        "0.95 is ideal.",
    ),
    "velocity_error": (
        "Group-velocity error",
        "Mean error / c₀",
        ["group_velocity_error"],
        "Measured with packets.",
    ),
    "sigma": ("Size of the field", "ln σ_gp", ["ln_sigma_gp"], "The posterior mean."),
}


def score_chart(scores: xr.Dataset, planned: tuple[float, ...], which: str) -> Chart:
    title, y_label, names, caption = SCORE_CHARTS[which]
    curves = {}
    for name in (name for name in names if name in scores):
        error = scores.get(f"{name}_error", 0 * scores[name])
        if "packet" not in scores[name].dims:
            label = "Training" if len(names) > 1 else title
            curves[style.ENOR.mean._replace(label=label)] = scores[name].values, error.values
            continue
        for i, label in enumerate(packet_labels(scores)):
            curves[style.series_look(i, label)] = scores[name].values[:, i], error.values[:, i]
    plot = against_l_gp(axis(scores, "l_gp"), curves, y_label, planned)
    return Chart(title, [plot], f"{caption} {_BARS}", list(curves) if len(curves) > 1 else [])


def against_l_gp(
    l_gp: Array, curves: Mapping[style.Look, tuple[Array, Array]], y_label: str, planned: tuple[float, ...]
) -> Any:
    """Draw `curves`, each with its values and their errors, against l_gp."""
    anchor = next((np.nan_to_num(y) for y, _ in curves.values()), np.zeros(1))
    ends = np.array([planned[0] / 1.2, planned[-1] * 1.2])
    layers = [draw.line(style.UNSEEN, ends, anchor[[0, 0]])]
    for look, (y, error) in curves.items():
        dots = draw.line(look._replace(label="", mark="dot", width=1.5), l_gp, y)
        layers += [draw.line(look, l_gp, y), dots, draw.whiskers(look, l_gp, y, error)]
    if curves:
        layers.append(draw.readout("l_gp", l_gp, anchor, {look.label: y for look, (y, _) in curves.items()}))
    return draw.figure(layers, "Correlation length l_gp", y_label, logx=True, xticks=_ticks(planned))


def best_chart(scores: xr.Dataset, planned: tuple[float, ...]) -> Chart:
    loads, packets = list(map(str, axis(scores, "load"))), packet_labels(scores)
    rankings = [rank(scores, "load_crps", load=i) for i in range(len(loads))]
    rankings += [rank(scores, "packet_relative_crps", packet=i) for i in range(len(packets))]
    best = np.array([(i, ranking.best) for i, ranking in enumerate(rankings) if ranking]).reshape(-1, 2)
    ties = [(i, l_gp) for i, r in enumerate(rankings) if r for l_gp in r.tied if l_gp != r.best]
    ends = np.array([planned[0] / 1.2, planned[-1] * 1.2])
    layers = [
        draw.line(style.UNSEEN, np.array([-0.6, len(rankings) - 0.4]), ends),
        draw.span(style.BURN_IN._replace(label="Packets"), len(loads) - 0.5, len(rankings) - 0.4),
        draw.line(style.ENOR.mean._replace(label="Tied with it", mark="ring"), *np.reshape(ties, (-1, 2)).T),
        draw.line(style.ENOR.mean._replace(label="Lowest CRPS", mark="dot"), *best.T),
    ]
    labels = [*map(short_label, loads), *(label.replace(" ", "") for label in packets)]
    ticks = {"xticks": tuple(enumerate(labels)), "xrotation": 90} if labels else {}
    plot = draw.figure(
        layers, "Sources by k, ramped waves by ω, and far packets", "l_gp",
        logy=True, yticks=_ticks(planned), hooks=[draw.hover_on_points], **ticks,
    )  # fmt: skip
    return Chart("Best l_gp for each wave", [plot], "A tie is a difference within its 95% Monte Carlo error.")


def _ticks(values: tuple[float, ...]) -> tuple[tuple[float, str], ...]:
    return tuple((value, f"{value:.3g}") for value in values[:: -(-len(values) // 10)])
