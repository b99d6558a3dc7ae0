"""A sweep's scores against l_gp."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import axis
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.fit import short_label
from enor.plots.packets import packet_labels
from enor.plots.units import in_units, labelled, specimen, unit_of
from enor.prediction.field_curves import open_ends
from enor.prediction.jackknife import rank
from enor.prediction.schema import LENGTH
from enor.support.arrays import Array
from enor.text.scales import Scales

_BARS = "Bars: ±1 Monte Carlo error."
_CURRENT = style.Look("Your l_gp", style.GREY, "dashed")
_INFERRED = style.Look("Inferred, 90%", style.NOR.colour, "band", alpha=0.2)
_SAMPLED = style.Look("Sampled", style.GREY, "dot")
_LEVEL, _L_GP = 0.02, "Correlation length l_gp"
# Title, axis label, the scores drawn, and a caption.
SCORE_CHARTS = {
    "training_crps": ("Training CRPS", "CRPS", ["training_crps"], "Lower is better."),
    "packet_crps": (
        "Error of far packets",
        "Relative CRPS",
        ["packet_relative_crps"],
        "Predicting zero scores 1.",
    ),
    "coverage": (
        "Coverage",
        "Share covered",
        ["training_coverage", "packet_coverage"],
        "The share of the true waves inside the 95% band. It should be near the dotted line.",
    ),
    "velocity_error": (
        "Group-velocity error",
        "Mean error / c₀",
        ["group_velocity_error"],
        "Measured with packets.",
    ),
    "sigma": (
        "Size of the field",
        "ln σ_gp",
        ["ln_sigma_gp"],
        "The standard deviation of the error field that suits the data.",
    ),
}


class Marks(NamedTuple):
    """What the page adds to a score's curve: the previews, the present l_gp and the inferred one."""

    previews: xr.Dataset
    current: float | None = None
    interval: tuple[float, float] | None = None


def score_chart(scores: xr.Dataset, planned: tuple[float, ...], which: str) -> Chart:
    title, y_label, _, caption = SCORE_CHARTS[which]
    scores, planned = in_units(scores), _shown(planned, scores)
    curves, x_label = _curves(scores, which), labelled(_L_GP, scores, LENGTH)
    plot = against_l_gp(axis(scores, "l_gp"), curves, y_label, planned, which == "coverage", x_label)
    return Chart(_title(title, scores), [plot], f"{caption} {_BARS}", list(curves) if len(curves) > 1 else [])


def preview_score_chart(scores: xr.Dataset, planned: tuple[float, ...], which: str, marks: Marks) -> Chart:
    """Draw a score of the previews as lines, and that of sampled runs as points on them."""
    title, y_label, _, caption = SCORE_CHARTS[which]
    previews, scores, planned = in_units(marks.previews), in_units(scores), _shown(planned, marks.previews)
    current = marks.current and _shown((marks.current,), previews)[0]
    interval = marks.interval and _shown(marks.interval, previews)
    marks = Marks(previews, current, (interval[0], interval[1]) if interval else None)
    lines, points, l_gp = _curves(marks.previews, which), _curves(scores, which), axis(marks.previews, "l_gp")
    anchor = next((np.nan_to_num(y) for y, _ in lines.values()), np.zeros(1))
    ends = np.array([planned[0] / 1.2, planned[-1] * 1.2])
    layers = [
        draw.corners(ends, anchor[[0, 0]]),
        draw.span(_INFERRED, *np.clip(marks.interval or (0, 0), *ends)),
        draw.uprights(_CURRENT, [marks.current] if marks.current else []),
        draw.line(style.GUIDE, ends, np.full(2, 0.95) if which == "coverage" else None),
    ]
    for look, (y, preview_error) in lines.items():
        sampled, error = points.get(look, (draw.NOTHING, draw.NOTHING))
        at = axis(scores, "l_gp")[: sampled.size]
        dots = draw.line(look._replace(label="", mark="dot"), at, sampled)
        layers += [draw.line(look, l_gp, y), draw.whiskers(look, l_gp, y, preview_error)]
        of_runs = look._replace(label=f"{look.label}, sampled")
        layers += [dots._replace(name=of_runs.label), draw.whiskers(of_runs, at, sampled, error)]
    if lines:
        layers.append(draw.readout("l_gp", l_gp, anchor, {look.label: y for look, (y, _) in lines.items()}))
    if which.endswith("crps") and l_gp.size >= len(planned):
        caption = _where_lowest(
            l_gp, np.nanmean([y for y, _ in lines.values()], axis=0), unit_of(previews, LENGTH)
        )
    key = [*(lines if len(lines) > 1 else []), *([_SAMPLED] if points else []), _CURRENT]
    plot = Plot(layers, _l_gp_axis(labelled(_L_GP, previews, LENGTH), planned), Axis(y_label))
    return Chart(
        f"{_title(title, previews)} (previews)", [plot], caption, key + [_INFERRED] * bool(marks.interval)
    )


def inferred_range(field: xr.Dataset) -> tuple[float, float]:
    """Return the 90% interval of l_gp. An end that only the prior sets is left open."""
    low, high = np.where(open_ends(field["l_gp_density"].values), [0, np.inf], field["l_gp_interval"])
    return float(low), float(high)


def _shown(lengths: tuple[float, ...], data: xr.Dataset) -> tuple[float, ...]:
    return tuple(each * Scales.of(data.attrs).shown(*LENGTH)[0] for each in lengths)


def _title(title: str, scores: xr.Dataset) -> str:
    return title.replace("far packets", specimen(scores).far_tests)


def _where_lowest(l_gp: Array, score: Array, unit: str) -> str:
    if not np.isfinite(score).all():
        return "Lower is better."
    if np.ptp(score) < _LEVEL * score.mean():
        return f"Lower is better, but l_gp changes it by under {_LEVEL:.0%} on this bar."
    best = int(score.argmin())
    edge = " That is the edge of the range, so the best may lie beyond it." * (best in (0, score.size - 1))
    return f"Lower is better. On average it is lowest at l_gp = {l_gp[best]:.3g}{unit}.{edge}"


def _curves(scores: xr.Dataset, which: str) -> dict[style.Look, tuple[Array, Array]]:
    title, _, names, _ = SCORE_CHARTS[which]
    curves = {}
    for name in (name for name in names if name in scores):
        error = scores.get(f"{name}_error", 0 * scores[name])
        if "packet" not in scores[name].dims:
            label = "Training" if len(names) > 1 else title
            curves[style.ENOR.mean._replace(label=label)] = scores[name].values, error.values
            continue
        for i, label in enumerate(packet_labels(scores)):
            curves[style.series_look(i, label)] = scores[name].values[:, i], error.values[:, i]
    return curves


def against_l_gp(
    l_gp: Array,
    curves: Mapping[style.Look, tuple[Array, Array]],
    y_label: str,
    planned: tuple[float, ...],
    is_coverage: bool = False,
    x_label: str = _L_GP,
) -> Plot:
    """Draw `curves`, each with its values and their errors, against l_gp."""
    anchor = next((np.nan_to_num(y) for y, _ in curves.values()), np.zeros(1))
    ends = np.array([planned[0] / 1.2, planned[-1] * 1.2])
    layers = [
        draw.corners(ends, anchor[[0, 0]]),
        draw.line(style.GUIDE, ends, np.full(2, 0.95) if is_coverage else None),
    ]
    for look, (y, error) in curves.items():
        dots = draw.line(look._replace(label="", mark="dot", width=1.5), l_gp, y)
        layers += [draw.line(look, l_gp, y), dots, draw.whiskers(look, l_gp, y, error)]
    if curves:
        layers.append(draw.readout("l_gp", l_gp, anchor, {look.label: y for look, (y, _) in curves.items()}))
    return Plot(layers, _l_gp_axis(x_label, planned), Axis(y_label))


def best_chart(scores: xr.Dataset, planned: tuple[float, ...]) -> Chart:
    scores, planned = in_units(scores), _shown(planned, scores)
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
    x_label = specimen(scores).loads_and_tests
    labels = [*map(short_label, loads), *(label.replace(" = ", "=") for label in packets)]
    across = Axis(x_label, ticks=tuple(enumerate(labels)), upright_ticks=True)
    plot = Plot(layers, across, _l_gp_axis(labelled("l_gp", scores, LENGTH), planned))
    return Chart(
        "Best l_gp for each wave",
        [plot],
        "Two values are tied if chance alone could explain their difference.",
    )


def _l_gp_axis(label: str, planned: tuple[float, ...]) -> Axis:
    marked = planned[:: math.ceil(len(planned) / 10)]
    return Axis(label, log=True, ticks=tuple((value, f"{float(f'{value:.3g}'):g}") for value in marked))
