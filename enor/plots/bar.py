"""The bar, layer by layer, with draws of the error field over it."""

from functools import cache
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import HoverTool

from enor.plots import draw, style
from enor.plots.bands import axis, values
from enor.plots.chart import Chart
from enor.plots.units import LENGTH, labelled, takes_units

STIFF = style.Look("Stiffer layer", style.GREY, "band", alpha=0.45)
SOFT = style.Look("Softer layer", style.GREY, "band", alpha=0.1)
_HALF_HEIGHT = 3.0  # in standard deviations of the field


@takes_units
def bar_chart(data: xr.Dataset) -> Chart:
    thickness = modulus = np.ones(1)
    if "layer_thickness" in data:
        thickness, modulus = data["layer_thickness"].values, data["layer_modulus"].values
    right = np.cumsum(thickness) - thickness.sum() / 2
    levels = np.unique(modulus)
    shade = np.interp(modulus, levels[[0, -1]], [SOFT.alpha, STIFF.alpha])
    height = np.full(thickness.size, _HALF_HEIGHT)
    layers = _layer_template().clone((right - thickness, -height, right, height, shade, thickness, modulus))
    field = draw.lines(style.ERROR_FIELD, axis(data, "midpoint"), values(data, "field"))
    plot = draw.figure(
        [layers, field],
        labelled("Position x", data, LENGTH),
        "Error, in sd",
        yticks=(-2, 0, 2),
        hooks=[_shade_and_hover],
    )
    return Chart("The bar", [plot], key=[STIFF, SOFT, *([style.ERROR_FIELD] if len(field) else [])])


@cache
def _layer_template() -> hv.Rectangles:
    corners, properties = ["x", "y", "x_end", "y_end"], ["shade", "thickness", "modulus"]
    layers = draw.styled(hv.Rectangles([], corners, properties), fill_color=style.GREY, line_alpha=0)
    return draw.named(layers, STIFF._replace(label="Layer: left edge and modulus"))


def _shade_and_hover(plot: Any, element: Any) -> None:
    layers = plot.state.renderers[0]
    layers.glyph.fill_alpha = "shade"
    rows = [("Thickness", "@thickness"), ("Modulus", "@modulus")]
    plot.state.add_tools(HoverTool(renderers=[layers], tooltips=rows, visible=False))
