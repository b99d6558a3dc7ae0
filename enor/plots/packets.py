"""A wave packet against its DNS: at the end, and on its way."""

from typing import Any

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    EMPTY,
    Beside,
    axis,
    banded,
    beside_layers,
    frame_of,
    only,
    sentences,
    titled,
    truth_look,
    unstable_note,
    values,
)
from enor.plots.chart import Chart
from enor.plots.units import FREQUENCY, LENGTH, TIME, in_units, is_record, labelled, takes_units, unit_of
from enor.units import Scales
from enor.wording import with_ideal

_TRUTH = style.DNS, "packet_dns"
_SCORES = "relative_crps", "coverage"
_FLAT = 0.25  # a mean with less than this share of the realisations' energy needs explaining
_WIDEST_MARGIN = 200  # nodes, on both sides together


def packet_labels(data: xr.Dataset) -> list[str]:
    if is_record(data):
        return [f"Window {number:g}" for number in axis(data, "packet")]
    return [f"ω = {omega:.4g}{unit_of(data, FREQUENCY)}" for omega in axis(in_units(data), "packet")]


@takes_units
def packet_chart(data: xr.Dataset, packet: int, beside: Beside | None = None) -> Chart:
    """Draw one packet. With `beside`, the axes follow the DNS alone, so that results can be compared."""
    shown, title, notes, one = only(data, "packet"), "Wave packet", [], None
    if "packet_dns" in data:
        shown = shown.isel(packet=packet)
        if "packet_ensemble" in data:
            shown["one"] = data["packet_ensemble"].isel(packet=packet, member=0)
        reach = frame_of([curve.values for curve in shown.data_vars.values()])
        shown = shown.isel(x=slice(_last_moving(shown)) if beside else reach)
        time, one = f"{float(data['packet_time']):.4g}{unit_of(data, TIME)}", values(shown, "one")
        title = f"Held-back waves, {time} on" if is_record(data) else f"Wave packet at t = {time}"
        notes = [_scores(data, packet), _why_flat(data, packet)]
    x, hooks = axis(shown, "x"), []
    layers = banded(shown, "packet", x, "x", (truth_look(data), "packet_dns"))
    layers.insert(2, draw.line(style.ONE_REALISATION, x, one if any(notes[1:]) else None))
    if beside:
        nominal = float(data["packet_nominal"][packet]) if "packet_dns" in data else np.nan
        others = Beside(*(_same_packet(other, nominal) for other in beside))
        behind, outline = beside_layers(others, "packet", "x")
        layers, hooks = (
            [_about_the_dns(shown), behind, *layers[:2], outline, *layers[2:]],
            [draw.held_by_first_layer],
        )
        if "packet_relative_crps" in others.published:
            crps, coverage = (float(others.published[f"packet_{name}"]) for name in _SCORES)
            notes[1:] = [f"The published method: {crps:.2f} and {coverage:.0%}."]
    plot = draw.figure(
        layers,
        labelled("Position x", data, LENGTH),
        "Signal" if is_record(data) else "Displacement u",
        hooks=hooks,
    )
    return Chart(titled(title, data), [plot], sentences(*notes, unstable_note(data, "packet")))


def _scores(data: xr.Dataset, packet: int) -> str:
    if "packet_relative_crps" not in data:
        return "A wave that the model is not fitted to."
    crps, coverage = (float(data[f"packet_{name}"][packet]) for name in _SCORES)
    if not np.isfinite(crps):
        return "This packet does not reach the bar's interior."
    ideal = values(data, "packet_ideal_relative_crps")
    score = with_ideal(crps, None if ideal is None else float(ideal[packet]))
    return f"Error (relative CRPS) {score}; the 95% band covers {coverage:.0%}."


def _why_flat(data: xr.Dataset, packet: int) -> str:
    if "packet_ensemble" not in data:
        return ""
    mean, members = (np.square(data[f"packet_{part}"].values[packet]).mean() for part in ("mean", "ensemble"))
    return "The mean is small because the realisations' phases cancel." if mean < _FLAT * members else ""


def _same_packet(other: xr.Dataset, nominal: float) -> xr.Dataset:
    if "packet_band" not in other or nominal not in other["packet_nominal"].values:
        return EMPTY
    other = other[["packet_band", *(f"packet_{name}" for name in _SCORES)]]
    other = other.isel(packet=list(other["packet_nominal"].values).index(nominal))
    return other.isel(x=slice(_last_moving(other[["packet_band"]])))


def _last_moving(curves: xr.Dataset) -> int | None:
    """Return where the bar is at rest from, since sending those points would only cost time."""
    stop = frame_of([curve.values for curve in curves.data_vars.values()]).stop
    return None if stop is None else int(1.1 * stop)


def _about_the_dns(shown: xr.Dataset) -> Any:
    if "packet_dns" not in shown:
        return draw.corners([0, 1], [-1, 1])
    dns, x = shown["packet_dns"].values, shown["x"].values
    first, last, _ = frame_of([dns]).indices(10**9) if dns.any() else (0, x.size, 1)
    margin, peak = min(last - first, _WIDEST_MARGIN) // 2, 1.5 * np.abs(dns).max() or 1
    if is_record(shown):
        return draw.corners(x[[0, -1]], [-peak, peak])
    return draw.corners(
        x[0] + (x[1] - x[0]) * np.array([max(first - margin, 0), last + margin]), [-peak, peak]
    )


@takes_units
def film_chart(film: xr.Dataset, frame: int) -> Chart:
    """Draw one frame, on axes that hold the whole journey and so stand still while the packet moves."""
    shown, corners, caption = only(film, "packet"), draw.line(style.UNSEEN), ""
    if "packet_dns" in film:
        waves = [curve.values for curve in shown.data_vars.values()]
        shown = shown.isel(time=min(frame, film.sizes["time"] - 1), x=frame_of(waves))
        peak = max(np.abs(wave).max() for wave in waves)
        corners = draw.corners(axis(shown, "x")[[0, -1]], [-peak, peak])
        caption = f"t = {float(shown['time']):.4g}{unit_of(film, TIME)}. "
        caption += (
            f"Bands from {int(film['packet_tried'])} draws."
            if "packet_band" in film
            else "The model's bands join it a few seconds after a run has ended with draws."
        )
    layers = [corners, *banded(shown, "packet", axis(shown, "x"), "x", _TRUTH)]
    plot = draw.figure(layers, labelled("Position x", film, LENGTH), "Displacement u")
    return Chart("A packet on its way", [plot], sentences(caption, unstable_note(film, "packet")))


def driven_chart(waves: xr.Dataset, scales: Scales) -> Chart:
    """Draw the last time of `Run.predict`'s result, which is in SI if the input had units."""
    last, (factor, unit) = waves.isel(time=-1), scales.shown(*LENGTH)
    x, (mean, low, high) = (
        last["x"].values * factor / scales.length,
        (last[n].values for n in ("mean", "q025", "q975")),
    )
    layers = [
        draw.band(style.ENOR.band_95, x, low, high),
        draw.line(style.ENOR.mean, x, mean),
        draw.readout("x", x, mean, {"Mean": mean, "95% from": low, "95% to": high}),
    ]
    labels = (
        "Distance from the driven end" + f" ({unit})" * scales.is_si,
        "Displacement u" + " (m)" * scales.is_si,
    )
    title = f"Your drive at t = {scales.text(float(last['time']) / scales.time, *TIME)}"
    return Chart(
        title, [draw.figure(layers, *labels)], sentences(waves.attrs["drive"], waves.attrs["warning"])
    )
