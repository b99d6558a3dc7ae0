"""What a chart draws, as the text of a CSV file."""

import csv
import io
from collections.abc import Iterator, Mapping

import numpy as np

from enor.plots.chart import Chart, Layer, Plot

_ALWAYS = ("series", "x_label", "x", "y_label", "y", "y_upper")
_IF_NEEDED = ("x_end", "shade_label", "shade", "note")
_MAGNIFIED = "True to scale. The plot draws it {} times as far from the mean."
_STARTS_A_FORMULA = ("=", "+", "-", "@")

Row = dict[str, object]


def chart_csv(chart: Chart, beside: Mapping[str, Chart] | None = None) -> str:
    """Return a row for each point drawn, and for the 95% band of each chart `beside` this one.

    A band's upper edge is `y_upper`, a stretch reaches to `x_end`, and `shade` is what a colour stands for.
    """
    beside = beside or {}
    series = [(layer.name or layer.look.label, layer, plot) for plot in chart.plots for layer in plot.layers]
    for label, other in beside.items():
        series += [(label, layer, other.plots[0]) for layer in other.plots[0].layers if layer.role == "band"]
    factor = min(each.magnification for each in (chart, *beside.values()))  # as the page takes it

    rows: list[Row] = []
    for name, layer, plot in series:
        if name:
            words: Row = {"series": _as_text(name), "x_label": plot.x.label}
            if factor > 1 and layer.is_spread:
                words["note"] = _MAGNIFIED.format(factor)
            rows += [words | point for point in _points(layer, plot)]
    text = io.StringIO()
    headings = [*_ALWAYS, *(name for name in _IF_NEEDED if any(name in row for row in rows))]
    writer = csv.DictWriter(text, headings, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _points(layer: Layer, plot: Plot) -> Iterator[Row]:
    own = layer.columns
    labels = {"y_label": plot.y.label}
    match layer.kind:
        case "image":
            x, y = np.meshgrid(own["x"], own["y"])
            low, high = layer.limits
            columns = {"x": x.ravel(), "y": y.ravel(), "shade": low + (high - low) * own["image"].ravel()}
            labels["shade_label"] = layer.shade_label
        case "slabs":
            columns = {"x": own["x"], "x_end": own["end"], "shade": own["modulus"]}
            labels = {"shade_label": layer.shade_label}
        case _:
            headings = {"x": "x", "y": "y", "high": "y_upper", "end": "x_end"}
            columns = {heading: own[name] for name, heading in headings.items() if name in own}
    is_drawn = np.isfinite(columns["x"]) & ~np.isnan(columns.get("y", 0.0))
    for point in zip(*(values[is_drawn] for values in columns.values()), strict=True):
        yield {**labels, **dict(zip(columns, point, strict=True))}


def _as_text(name: str) -> str:
    """Keep a spreadsheet from running a name that a user gave."""
    return f"'{name}" if name.lstrip().startswith(_STARTS_A_FORMULA) else name
