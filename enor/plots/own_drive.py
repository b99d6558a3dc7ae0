"""What `Run.predict` returns: a gauge's signal, or the waves along the bar. Both are in SI if there are units."""

import math

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import model_of, sentences
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.prediction.schema import LENGTH, TIME
from enor.support.arrays import Array
from enor.text.scales import Powers, Scales, with_prefix

_UNITS = {"1": "m/m", "m/s2": "m/s²"}


def gauge_chart(signals: xr.Dataset, scales: Scales) -> Chart:
    """Draw the first gauge."""
    gauge, quantity = signals.isel(x=0), signals.attrs["quantity"]
    time, across = _axis("Time t", gauge["time"].values, scales, TIME)
    layers, up = _banded(gauge, time, "t", quantity.capitalize())
    title = f"{quantity.capitalize()} at x = {scales.text(float(gauge['x']) / scales.length, *LENGTH, 6)}"
    caption = sentences(*(signals.attrs[name] for name in ("accuracy", "meaning", "layers", "warning")))
    return Chart(title, [Plot(layers, across, up)], caption)


def driven_chart(waves: xr.Dataset, scales: Scales) -> Chart:
    """Draw the last time."""
    last = waves.isel(time=-1)
    x, across = _axis("Distance from the driven end", last["x"].values, scales, LENGTH)
    layers, up = _banded(last, x, "x", "Displacement u")
    title = f"The bar at t = {scales.text(float(last['time']) / scales.time, *TIME)}"
    return Chart(title, [Plot(layers, across, up)], waves.attrs["drive"])


def _axis(label: str, values: Array, scales: Scales, powers: Powers) -> tuple[Array, Axis]:
    factor, unit = scales.shown(*powers)
    return values * factor / scales.factor(*powers), Axis(f"{label} ({unit})" if unit else label)


def _banded(curves: xr.Dataset, x: Array, x_label: str, label: str) -> tuple[list[Layer], Axis]:
    size, unit = _unit(curves["mean"])
    mean, low, high = (curves[name].values / size for name in ("mean", "q025", "q975"))
    exact = curves["exact"].values / size if "exact" in curves else None
    model = model_of(curves)
    layers = [
        draw.band(model.band_95, x, low, high),
        draw.line(model.mean, x, mean),
        draw.line(style.EXACT._replace(width=1.2), x, exact),
        draw.readout(x_label, x, mean, {"Exact": exact, "Mean": mean, "95% from": low, "95% to": high}),
    ]
    return layers, Axis(f"{label} ({unit})" if unit else label)


def _unit(curve: xr.DataArray) -> tuple[float, str]:
    """Return a unit that suits the curve's size, and its name."""
    name, peak = curve.attrs.get("units", ""), float(np.abs(curve).max())
    if name == "m2/s2":
        return 1.0, "Pa per kg/m³"
    if not name or not 0 < peak < math.inf:
        return 1.0, _UNITS.get(name, name)
    return with_prefix(peak, _UNITS.get(name, name), 9 if name == "Pa" else 0 if name in ("1", "m") else 3)
