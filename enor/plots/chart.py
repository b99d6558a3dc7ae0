"""A chart as plain data: its axes, its layers with their columns, and its words."""

from collections.abc import Mapping, Sequence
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
    limits: tuple[float, float] = (0, 1)  # what those two values stand for
    shade_label: str = ""  # what the colour of an image or of slabs shows
    name: str = ""  # of its series in a CSV file, if the legend has none for it

    @property
    def is_spread(self) -> bool:
        """Whether a magnification widens it."""
        return self.role in ("band", "spread") and self.kind != "readout"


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

    def as_drawn(self) -> "Chart":
        """Return the chart with its magnification applied to its columns."""
        plots = [
            plot._replace(layers=[_magnified(layer, plot, self.magnification) for layer in plot.layers])
            for plot in self.plots
        ]
        return self._replace(plots=plots, magnification=1)


def _magnified(layer: Layer, plot: Plot, factor: int) -> Layer:
    if factor == 1 or not layer.is_spread:
        return layer
    mean = next(each.columns for each in plot.layers if each.role == "mean")
    centre = np.interp(layer.columns["x"], mean["x"], mean["y"])
    columns = {
        name: values if name == "x" else centre + factor * (values - centre)
        for name, values in layer.columns.items()
    }
    return layer._replace(columns=columns)


def _without_estimate(layer: Layer) -> Layer:
    return layer._replace(columns=dict.fromkeys(layer.columns, np.empty(0))) if layer.role else layer


def _named_layers(plot: Plot) -> list[Layer]:
    return [layer for layer in plot.layers if layer.look.label and len(layer.columns["x"])]
