"""A chart as plain data: its axes, its layers with their columns, and its words."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from enor.plots.style import Look
from enor.support.arrays import Array

MAGNIFIED = "The bands are drawn {} times as wide as they are."


class Layer(NamedTuple):
    """One thing that is drawn. All kinds have the column `x`; `draw` makes each kind.

    A layer with a `role` belongs to the model's estimate: it is its mean, its 95% band or more of its spread.
    """

    kind: Literal["line", "points", "band", "uprights", "span", "image", "slabs", "readout"]
    look: Look
    columns: Mapping[str, Array]
    role: Literal["", "mean", "band", "spread"] = ""
    hover: tuple[tuple[str, str], ...] = ()  # the label and the column of each row of its hover box
    palette: tuple[str, ...] = ()  # of an image, for values from 0 to 1


class Axis(NamedTuple):
    label: str
    log: bool = False
    from_zero: bool = False
    ticks: tuple[tuple[float, str], ...] = ()  # by default, round numbers
    upright_ticks: bool = False


class Plot(NamedTuple):
    layers: Sequence[Layer]  # from back to front
    x: Axis
    y: Axis
    still: bool = False  # whether the first layer sets the axes, so that they stay while the others change


class Chart(NamedTuple):
    """Plots with their words. The columns are true to scale; whoever draws them applies the `magnification`."""

    title: str
    plots: Sequence[Plot]  # one above the other, on one x axis
    caption: str = ""
    key: Sequence[Look] | None = None  # in place of the looks of the layers
    magnification: int = 1  # of the estimate's spread about its mean

    @property
    def looks(self) -> list[Look]:
        """The entries of the legend, with the front layer first."""
        if self.key is not None:
            return list(self.key)
        found = [layer.look for plot in self.plots for layer in reversed(_named_layers(plot))]
        return list({look.label: look for look in found}.values())

    def without_estimate(self, caption: str) -> "Chart":
        """Return the chart with the model's mean and bands emptied, to stand while others are computed."""
        plots = [plot._replace(layers=list(map(_without_estimate, plot.layers))) for plot in self.plots]
        return self._replace(title=self.title.removesuffix(" (preview)"), plots=plots, caption=caption)

    def to_csv(self, beside: Mapping[str, "Chart"] | None = None) -> str:
        """Return a row for each point drawn, and for the 95% band of each chart `beside` this one.

        A band's upper edge is `y_upper`.
        """
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["series", "x_label", "x", "y_label", "y", "y_upper"])
        for plot in self.plots:
            for layer in _named_layers(plot):
                writer.writerows(_rows(layer.look.label, layer, plot))
        for label, chart in (beside or {}).items():
            plot = chart.plots[0]
            for layer in plot.layers:
                if layer.role == "band":
                    writer.writerows(_rows(label, layer, plot))
        return text.getvalue()


def _without_estimate(layer: Layer) -> Layer:
    return layer._replace(columns=dict.fromkeys(layer.columns, np.empty(0))) if layer.role else layer


def _named_layers(plot: Plot) -> list[Layer]:
    return [layer for layer in plot.layers if layer.look.label and len(layer.columns["x"])]


def _rows(series: str, layer: Layer, plot: Plot) -> Iterator[list[object]]:
    columns = layer.columns
    blank = [""] * len(columns["x"])
    heights = columns.get("modulus", columns.get("y", blank))
    for x, y, upper in zip(columns["x"], heights, columns.get("high", blank), strict=True):
        if np.isfinite(x) and str(y) != "nan":
            yield [series, plot.x.label, x, plot.y.label, y, upper]
