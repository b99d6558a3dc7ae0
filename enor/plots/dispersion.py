"""The kernel, and what follows from it: dispersion and group velocity."""

from typing import Any

import numpy as np
import xarray as xr
from bokeh.models import BasicTickFormatter, LogAxis, LogScale, Range1d

from enor.plots import draw, style
from enor.plots.bands import axis, banded, sentences, unstable_note, values
from enor.plots.chart import Chart
from enor.prediction.exact_curves import SHOWN_REALISATIONS
from enor.prediction.tracks import measured_band_stop

_LOCALISATION_AXIS = "localisation"


def kernel_chart(data: xr.Dataset) -> Chart:
    z, members = axis(data, "z"), values(data, "kernel_ensemble")
    layers = banded(data, "kernel", z, "z")
    layers.insert(
        2, draw.lines(style.REALISATIONS, z, None if members is None else members[:SHOWN_REALISATIONS])
    )
    caption = "How strongly the bar's centre is tied to a point z away."
    if members is not None:
        caption += f" Bands from {len(members)} {'burn-in ' if data.attrs.get('from_burn_in') else ''}draws."
    return Chart("Kernel", [draw.figure(layers, "Bond length z", "Kernel K(z)")], caption)


def group_velocity_chart(data: xr.Dataset) -> Chart:
    omega, disordered = axis(data, "omega"), not int(data.get("periodic", 1))
    # A disordered bar has no gap, and so no exact band stop.
    names = {style.EXACT: "" if disordered else "band_stop_exact", style.NOR: "band_stop_nor"}
    stops = {look: [float(data[name])] if name in data else [] for look, name in names.items()}
    layers = [
        *(draw.uprights(look._replace(label=""), at) for look, at in stops.items()),
        *banded(data, "group_velocity", omega, "ω", (style.EXACT, "group_velocity_exact")),
    ]
    marked = ", ".join(f"{look.label} {at[0]:.2f}" for look, at in stops.items() if at)
    notes, hooks = [f"Band stop (dotted): {marked}." if marked else ""], [draw.from_zero]
    if disordered:
        lengths = np.minimum(data["localisation_length"].values, 1e6)
        layers.insert(0, draw.line(style.LOCALISATION, omega, lengths))
        hooks.append(_localisation_axis)
        notes.append("Disorder traps waves within the localisation length.")
    notes.append("Bands: ray estimate." if "group_velocity_mean" in data else "")
    plot = draw.figure(layers, "Frequency ω", "Group velocity", hooks=hooks)
    return Chart("Group velocity", [plot], sentences(*notes))


def measured_velocity_chart(data: xr.Dataset) -> Chart:
    omega, measured = axis(data, "track_omega"), style.DNS._replace(mark="dot")
    theory = style.EXACT._replace(width=1, alpha=0.6)
    layers = [
        draw.line(theory, axis(data, "omega"), values(data, "group_velocity_exact")),
        *banded(data, "measured_velocity", omega, "ω", (measured, "measured_velocity_dns")),
    ]
    caption = "Packets measure this once the sampling has ended; only the exact curve is shown."
    if "measured_velocity_mean" in data:
        stops = (
            measured_band_stop(omega, data[f"measured_velocity_{name}"].values) for name in ("mean", "dns")
        )
        model, dns = (f"at ω = {stop:.2f}" if np.isfinite(stop) else "nowhere" for stop in stops)
        caption = (
            f"Packet estimate: timed along a bar of length {float(data['track_length']):g}, in "
            f"{int(data['measured_velocity_tried'])} realisations. The model's packets stop {model}, the DNS's {dns}."
        )
    plot = draw.figure(layers, "Frequency ω", "Group velocity", hooks=[draw.from_zero])
    return Chart(
        "Measured group velocity", [plot], sentences(caption, unstable_note(data, "measured_velocity"))
    )


def dispersion_chart(data: xr.Dataset) -> Chart:
    *layers, hover = banded(data, "frequency", axis(data, "k"), "k")
    k, omega = axis(data, "omega"), None
    if "wavenumber_exact" in data:
        travels = data["group_velocity_exact"].values > 0
        k, omega = data["wavenumber_exact"].values, np.where(travels, k, np.nan)
    layers += [draw.line(style.EXACT, k, omega), hover]
    plot = draw.figure(layers, "Wavenumber k", "Frequency ω", hooks=[draw.from_zero])
    return Chart(
        "Dispersion", [plot], "The slope is the group velocity. Bands: the bonds at the bar's centre."
    )


def _localisation_axis(plot: Any, element: Any) -> None:
    """Put the first layer on a logarithmic axis of its own."""
    state = plot.state
    state.extra_y_ranges = {_LOCALISATION_AXIS: Range1d(start=1, end=1000)}
    state.extra_y_scales = {_LOCALISATION_AXIS: LogScale()}
    right = LogAxis(y_range_name=_LOCALISATION_AXIS, axis_label=style.LOCALISATION.label)
    right.update(formatter=BasicTickFormatter())
    state.add_layout(right, "right")
    state.renderers[0].y_range_name = _LOCALISATION_AXIS
    state.y_range.renderers = list(state.renderers[1:])
