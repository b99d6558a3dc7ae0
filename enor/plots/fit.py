"""The training loads with their bands, and their scores."""

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    EMPTY,
    axis,
    banded,
    model_of,
    only,
    position_axis,
    sentences,
    signal_axis,
    titled,
    truth_look,
    unstable_note,
    values,
)
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.units import load_labels, specimen, takes_units
from enor.support.arrays import Array

_TITLES = {
    "training": ("The whole uncertainty", "Posterior predictive: with the noise"),
    "training_field": ("The field alone", "The noise alone"),
    "training_parameters": ("The parameters alone", "Push-forward: the parameters alone"),
}
SOURCES = tuple(_TITLES)


@takes_units
def load_chart(
    data: xr.Dataset, load: int, source: str = "training", relative: bool = False, other: xr.Dataset = EMPTY
) -> Chart:
    """Draw one training load, on axes that would hold the `other` run's too.

    With `relative`, the mean is subtracted, which magnifies the bands.
    """
    shown, caption = _one_load(data, load, source, relative), ""
    curves = [*shown.data_vars.values(), *_one_load(other, load, source, relative).data_vars.values()]
    extremes = [extreme(curve.values) for curve in curves for extreme in (np.min, np.max)] or [0]
    x = axis(shown, "x_training")
    frame = draw.corners(x[[0, -1]] if x.size else [0, 1], [min(extremes), max(extremes)])
    if f"{source}_crps" in data:
        sd, crps, coverage = (float(data[f"{source}_{score}"][load]) for score in ("sd", "crps", "coverage"))
        caption = f"Mean sd {sd:.2g}; CRPS {crps:.2g}; the 95% band covers {coverage:.0%}."
    elif data.attrs.get("preview"):
        caption = "A preview has no such bands. Press Run for them."
    elif "training_dns" in data:
        caption = "These bands come later in the run." if source == "training" else "These bands come last."
    layers = banded(shown, source, x, "x", (truth_look(data)._replace(width=1, alpha=0.8), "training_dns"))
    plot = Plot([frame, *layers], position_axis(data), Axis("u − mean") if relative else signal_axis(data))
    title = _TITLES[source][model_of(data) is style.BNOR]
    return Chart(titled(title, data), [plot], sentences(caption, unstable_note(data, source)))


def _one_load(data: xr.Dataset, load: int, source: str, relative: bool) -> xr.Dataset:
    if "training_dns" not in data:
        return EMPTY.assign_attrs(data.attrs)
    shown = only(data, "training", source).isel(load=load)
    centre = f"{source}_mean" if f"{source}_mean" in shown else "training_nor"
    return (shown - shown[centre]).assign_attrs(data.attrs) if relative and centre in shown else shown


def load_scores_chart(data: xr.Dataset, other: xr.Dataset, score: str) -> Chart:
    """Draw the `score`, crps or coverage, of every load in a run and in its counterpart."""
    labels = load_labels(data)
    x, name = np.arange(len(labels), dtype=float), {"crps": "CRPS", "coverage": "Coverage"}[score]
    layers, columns, totals = [], dict[str, Array | None](), []
    for run in (data, other) if other else (data,):
        mean = model_of(run).mean
        look = mean._replace(label=mean.label.split()[0], mark="dot" if run is data else "ring")
        columns[look.label] = values(run, f"training_{score}")
        layers.append(draw.line(look, x, columns[look.label]))
        if total := _of_all_loads(run, score):
            totals.append(f"{look.label} {total}")
    ends, wanted = np.array([-0.6, len(labels) - 0.4]), np.full(2, 0.95 * (score == "coverage"))
    layers += [draw.line(style.GUIDE, ends, wanted), draw.readout("Load", x, 0 * x, columns)]
    x_label = specimen(data).loads
    across = Axis(x_label, ticks=tuple(enumerate(map(short_label, labels))), upright_ticks=True)
    plot = Plot(layers, across, Axis(name, from_zero=True))
    caption = "Lower is better." if score == "crps" else "The share of the true waves inside the 95% band."
    together = f"All loads together: {', '.join(totals)}." if totals else ""
    return Chart(f"{name} by load", [plot], sentences(caption, together))


def _of_all_loads(data: xr.Dataset, score: str) -> str:
    """Return the run's own figure. Its coverage pools the loads' nodes, so it is not the mean of the dots."""
    name, form = ("training_crps", ".4f") if score == "crps" else ("training_coverage_overall", ".0%")
    return format(data[name].values.mean(), form) if name in data else ""


def short_label(load: str) -> str:
    return load.split(maxsplit=1)[-1]
