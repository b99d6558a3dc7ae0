"""What the waves show of the bar's own field, and of its correlation length."""

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import axis, position_axis, values
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.units import labelled, takes_units
from enor.prediction.schema import LENGTH

_INFERRED = style.ENOR.mean._replace(label="Inferred")
_TRUE = style.EXACT._replace(label="True, smoothed over a cell", width=1.3)


@takes_units
def field_chart(data: xr.Dataset) -> Chart:
    x = axis(data, "x_field")
    low, median, high, true = (
        values(data, f"compliance_{part}") for part in ("low", "median", "high", "exact")
    )
    columns = {_INFERRED.label: median, "True": true, "95% from": low, "95% to": high}
    layers = [
        draw.band(style.ENOR.band_95._replace(alpha=0.35), x, low, high),
        draw.line(_TRUE, x, true),
        draw.line(_INFERRED, x, median),
        draw.readout("x", x, 0 * x if median is None else median, columns),
    ]
    caption = "Where the bar is softer (above 1) or stiffer than its mean, found from the waves alone."
    if median is not None and true is not None and true.std() > 0.005:
        caption += f" Its correlation with the true layers is {np.corrcoef(median, true)[0, 1]:.2f}."
    plot = Plot(layers, position_axis(data), Axis("Relative compliance"))
    return Chart("The bar's own field", [plot], caption)


@takes_units
def l_gp_chart(data: xr.Dataset) -> Chart:
    l_gp, density = np.exp(axis(data, "ln_l_gp")), data["l_gp_density"].values
    low, high = data["l_gp_interval"].values
    inside = np.geomspace(low, high, 60)
    layers = [
        draw.band(
            style.ENOR.band_68._replace(label="90%"),
            inside,
            0 * inside,
            np.interp(np.log(inside), np.log(l_gp), density),
        ),
        draw.line(style.PRIOR, l_gp, np.full(l_gp.size, density.mean())),
        draw.line(_INFERRED._replace(label="Posterior"), l_gp, density),
        draw.readout("l_gp", l_gp, density, {"Density": density}),
    ]
    ticks = tuple(
        (value, f"{float(f'{value:.2g}'):g}")
        for value in 2.0 ** np.arange(np.ceil(np.log2(l_gp[0])), np.log2(l_gp[-1]))
    )
    across = Axis(labelled("Correlation length l_gp", data, LENGTH), log=True, ticks=ticks)
    plot = Plot(layers, across, Axis("Density of ln l_gp", from_zero=True))
    return Chart("Inferred l_gp", [plot], str(data.attrs["l_gp_note"]))
