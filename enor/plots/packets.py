"""A wave packet against its DNS: at the end, and on its way."""

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import axis, banded, frame_of, only, sentences, unstable_note
from enor.plots.chart import Chart
from enor.wording import with_ideal

_TRUTH = style.DNS, "packet_dns"


def packet_labels(data: xr.Dataset) -> list[str]:
    return [f"ω = {omega:.4g}" for omega in axis(data, "packet")]


def packet_chart(data: xr.Dataset, packet: int) -> Chart:
    shown, notes = only(data, "packet"), []
    if "packet_dns" in data:
        shown = shown.isel(packet=packet)
        shown = shown.isel(x=frame_of([curve.values for curve in shown.data_vars.values()]))
        notes.append(f"{packet_labels(data)[packet]} at t = {float(data['packet_time']):g}; an unseen load.")
    if "packet_relative_crps" in data and np.isfinite(crps := float(data["packet_relative_crps"][packet])):
        ideal = (
            float(data["packet_ideal_relative_crps"][packet])
            if "packet_ideal_relative_crps" in data
            else None
        )
        coverage = float(data["packet_coverage"][packet])
        notes.append(f"Relative CRPS {with_ideal(crps, ideal)}; the 95% band covers {coverage:.0%}.")
    plot = draw.figure(banded(shown, "packet", axis(shown, "x"), "x", _TRUTH), "Position x", "Displacement u")
    return Chart("Wave packet", [plot], sentences(*notes, unstable_note(data, "packet")))


def film_chart(film: xr.Dataset, frame: int) -> Chart:
    """Draw one frame, on axes that hold the whole journey and so stand still while the packet moves."""
    shown, corners, caption = only(film, "packet"), draw.line(style.UNSEEN), ""
    if "packet_dns" in film:
        waves = [curve.values for curve in shown.data_vars.values()]
        shown = shown.isel(time=min(frame, film.sizes["time"] - 1), x=frame_of(waves))
        peak = max(np.abs(wave).max() for wave in waves)
        corners = draw.line(style.UNSEEN, axis(shown, "x")[[0, -1]], np.array([-peak, peak]))
        caption = f"t = {float(shown['time']):.4g}. "
        caption += (
            f"Bands from {int(film['packet_tried'])} draws."
            if "packet_band" in film
            else "The model's bands join it a few seconds after a run has ended with draws."
        )
    layers = [corners, *banded(shown, "packet", axis(shown, "x"), "x", _TRUTH)]
    plot = draw.figure(layers, "Position x", "Displacement u")
    return Chart("A packet on its way", [plot], sentences(caption, unstable_note(film, "packet")))
