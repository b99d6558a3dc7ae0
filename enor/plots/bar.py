"""The bar, layer by layer, with draws of the error field over it."""

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import axis, position_axis, values
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.plots.units import takes_units

STIFF = style.Look("Stiffer layer", style.GREY, "band", alpha=0.45)
SOFT = style.Look("Softer layer", style.GREY, "band", alpha=0.1)
_LAYER = STIFF._replace(label="Layer")
_MODULUS = "Modulus, over the stiffest layer's"
_HALF_HEIGHT = 3.0  # in standard deviations of the field
_ERROR = Axis("Error, in sd", ticks=((-2, "−2"), (0, "0"), (2, "2")))


@takes_units
def bar_chart(data: xr.Dataset) -> Chart:
    thickness = data["layer_thickness"].values
    modulus = data["layer_modulus"].values / data["layer_modulus"].values.max()
    right = np.cumsum(thickness) - thickness.sum() / 2
    height = np.full(thickness.size, _HALF_HEIGHT)
    columns = {
        "x": right - thickness,
        "end": right,
        "y": -height,
        "top": height,
        "shade": np.interp(modulus, [modulus.min(), modulus.max()], [SOFT.alpha, STIFF.alpha]),
        "thickness": thickness,
        "modulus": modulus,
    }
    hover = ("Thickness", "thickness"), (_MODULUS, "modulus")
    slabs = Layer("slabs", _LAYER, columns, hover=hover, shade_label=_MODULUS)
    field = draw.lines(style.ERROR_FIELD, axis(data, "midpoint"), values(data, "field"))
    plot = Plot([slabs, field._replace(role="spread")], position_axis(data), _ERROR)
    key = [STIFF, SOFT, style.ERROR_FIELD] if "field" in data else [STIFF, SOFT]
    return Chart("The bar", [plot], key=key)
