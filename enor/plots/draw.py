"""The few kinds of layer from which every plot is made.

A layer with nothing to show is empty, not left out, so that a live plot keeps its layers and its zoom.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from enor.plots.chart import Layer
from enor.plots.style import UNSEEN, Look
from enor.support.arrays import Array

NOTHING: Array = np.empty(0)


def line(look: Look, x: Array = NOTHING, y: Array | None = None) -> Layer:
    """Draw a curve, or markers if the look has them."""
    columns = {"x": NOTHING, "y": NOTHING} if y is None else {"x": x, "y": y}
    return Layer("points" if look.mark in ("dot", "ring", "cross") else "line", look, columns)


def lines(look: Look, x: Array, rows: Array | None) -> Layer:
    """Draw several lines over the same `x`, as one with gaps."""
    if rows is None:
        return line(look)
    gaps = np.full((len(rows), 1), np.nan)
    return line(look, np.tile(np.append(x, np.nan), len(rows)), np.hstack([rows, gaps]).ravel())


def whiskers(look: Look, x: Array, y: Array, error: Array) -> Layer:
    ends = np.column_stack([y - error, y + error, np.full(len(x), np.nan)])
    bars = line(look._replace(label="", mark="solid", width=1.2), np.repeat(x, 3), ends.ravel())
    return bars._replace(name=f"{look.label}: ends of the error bar")


def stairs(look: Look, edges: Array, heights: Array) -> Layer:
    return line(look, np.repeat(edges, 2)[1:-1], np.repeat(heights, 2))


def band(look: Look, x: Array, low: Array | None, high: Array | None) -> Layer:
    if low is None or high is None:
        x = low = high = NOTHING
    return Layer("band", look, {"x": x, "y": low, "high": high})


def uprights(look: Look, x: Sequence[float]) -> Layer:
    return Layer("uprights", look, {"x": np.array(x, dtype=float)})


def span(look: Look, start: float, end: float) -> Layer:
    return Layer("span", look, {"x": np.array([start]), "end": np.array([end])})


def image(
    label: str, x: Array, y: Array, values: Array, palette: tuple[str, ...], limits: tuple[float, float]
) -> Layer:
    """Draw `values` of shape (y, x), which the `label` names, with the `palette` spread between the `limits`."""
    low, high = limits
    columns = {"x": x, "y": y, "image": (values - low) / (high - low)}
    return Layer("image", UNSEEN, columns, palette=palette, limits=limits, shade_label=label, name=label)


def readout(x_label: str, x: Array, y: Array, rows: Mapping[str, Array | None]) -> Layer:
    """Return an invisible line through `y` that carries every value for one hover box."""
    columns = {"x": x, "y": y}
    hover = [(x_label, "x")]
    for number, (label, values) in enumerate(rows.items()):
        is_missing = values is None or len(values) == 0
        columns[f"v{number}"] = np.full(len(x), np.nan) if is_missing else np.asarray(values)
        hover.append((label, f"v{number}"))
    return Layer("readout", UNSEEN, columns, hover=tuple(hover))


def corners(x: Sequence[float] | Array, y: Sequence[float] | Array) -> Layer:
    """Return an invisible layer that spans these ranges."""
    return line(UNSEEN, np.array(x, dtype=float), np.array(y, dtype=float))
