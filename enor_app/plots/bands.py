"""The plots of a prediction with its bands: kernel, group velocity and wave packet."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import BasicTickFormatter, LogAxis, LogScale, Range1d

from enor.arrays import Array
from enor_app.plots import draw, style

_LOCALISATION_AXIS = "localisation"
_QUIET = 0.06  # share of the peak below which a packet counts as over


def values(data: xr.Dataset, name: str) -> Array | None:
    return data[name].values if name in data else None


def banded(
    data: xr.Dataset,
    name: str,
    axis: str,
    axis_label: str,
    truth: tuple[style.Look, str] | None = None,
) -> list[Any]:
    """The layers for the variables `name`_band, _mean and _nor along `axis`, and their hover box."""
    x = data[axis].values if axis in data.coords else draw.NOTHING
    quantiles = values(data, f"{name}_band")
    low95, low68, high68, high95 = [None] * 4 if quantiles is None else quantiles
    curves = {style.NOR: values(data, f"{name}_nor"), style.MEAN: values(data, f"{name}_mean")}
    if truth is not None:
        curves[truth[0]] = values(data, truth[1])
    anchor = next(
        (y for y in reversed(curves.values()) if y is not None and np.isfinite(y).all()), 0 * x
    )
    columns = {look.label: y for look, y in reversed(curves.items())} | {
        "95% from": low95,
        "95% to": high95,
    }
    return [
        draw.band(style.BAND_95, x, low95, high95),
        draw.band(style.BAND_68, x, low68, high68),
        *(draw.line(look, x, y) for look, y in curves.items()),
        draw.readout(axis_label, x, anchor, columns),
    ]


def kernel_plot(data: xr.Dataset) -> hv.Overlay:
    layers = banded(data, "kernel", "z", "z")
    z = data["z"].values if "z" in data.coords else draw.NOTHING
    layers.insert(2, draw.lines(style.REALISATIONS, z, values(data, "kernel_realisations")))
    return draw.figure(layers, "Bond length z", "Kernel K(z)")


def group_velocity_plot(data: xr.Dataset) -> hv.Overlay:
    disordered = float(data.get("disorder", 0)) > 0
    omega = data["omega"].values if "omega" in data.coords else draw.NOTHING
    stops = band_stops(data)
    layers = [
        *(
            draw.uprights(look, [stops[look]] if look in stops else [])
            for look in (style.NOR, style.EXACT)
        ),
        *banded(data, "group_velocity", "omega", "ω", (style.EXACT, "group_velocity_exact")),
    ]
    if disordered:
        layers.insert(
            0,
            draw.line(
                style.LOCALISATION, omega, np.minimum(data["localisation_length"].values, 1e6)
            ),
        )
    hooks = [draw.from_zero, _localisation_axis] if disordered else [draw.from_zero]
    return draw.figure(layers, "Frequency ω", "Group velocity", hooks=hooks)


def band_stops(data: xr.Dataset) -> dict[style.Look, float]:
    """A disordered bar has no gap, and so no exact band stop."""
    stops = {style.EXACT: "band_stop_exact"} if float(data.get("disorder", 0)) == 0 else {}
    stops[style.NOR] = "band_stop_nor"
    return {look: float(data[name]) for look, name in stops.items() if name in data}


def packet_plot(data: xr.Dataset, packet: int) -> hv.Overlay:
    if "packet_dns" in data:
        names = [
            name
            for name in ("packet_dns", "packet_nor", "packet_mean", "packet_band")
            if name in data
        ]
        data = data[names].isel(packet=min(packet, data.sizes["packet"] - 1))
        data = data.isel(x=frame_of([data[name].values for name in names if name != "packet_mean"]))
    return draw.figure(
        banded(data, "packet", "x", "x", (style.DNS, "packet_dns")), "Position x", "Displacement u"
    )


def frame_of(waves: Sequence[Array]) -> slice:
    """The stretch in which any of the waves is loud; the last axis is position."""
    first, last = [], []
    for wave in waves:
        size = np.abs(wave).reshape(-1, wave.shape[-1]).max(axis=0)
        loud = np.flatnonzero(size > _QUIET * size.max())
        first += list(loud[:1])
        last += list(loud[-1:])
    if not first:
        return slice(None)
    margin = max(10, int(max(last) - min(first)) // 10)
    return slice(max(0, int(min(first)) - margin), int(max(last)) + margin)


def _localisation_axis(plot: Any, element: Any) -> None:
    """Puts the first layer on a logarithmic axis of its own."""
    state = plot.state
    state.extra_y_ranges = {_LOCALISATION_AXIS: Range1d(1, 1000)}
    state.extra_y_scales = {_LOCALISATION_AXIS: LogScale()}
    axis = LogAxis(
        y_range_name=_LOCALISATION_AXIS,
        axis_label=style.LOCALISATION.label,
        formatter=BasicTickFormatter(),
    )
    state.add_layout(axis, "right")
    state.renderers[0].y_range_name = _LOCALISATION_AXIS
    state.y_range.renderers = list(state.renderers[1:])
