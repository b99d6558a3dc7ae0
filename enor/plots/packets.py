"""A wave packet against its DNS: at the end, and on its way."""

import math

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    axis,
    banded,
    loud_stretch,
    only,
    position_axis,
    sentences,
    signal_axis,
    titled,
    truth_look,
    unstable_note,
    values,
)
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.plots.units import in_units, labelled, specimen, takes_units, unit_of
from enor.prediction.schema import FREQUENCY, TIME
from enor.text.wording import with_ideal

_FLAT = 0.25  # a mean with less than this share of a realisation's energy needs explaining
_PACKET = 0.4  # of the peak; the echoes that trail a packet in a random bar are quieter
_MARGIN = 160  # nodes, on each side of the packet
_ROUND_TO = 20  # nodes
_CUT_EVERY = 400  # nodes


def packet_labels(data: xr.Dataset) -> list[str]:
    label, unit = specimen(data).test_label, unit_of(data, FREQUENCY)
    words = f"{{:.4g}}{unit}" if unit else "ω = {:.4g}"
    return [
        label.format(number=each, frequency=words.format(each)) for each in axis(in_units(data), "packet")
    ]


@takes_units
def packet_chart(data: xr.Dataset, packet: int, still: bool = False) -> Chart:
    """Draw one packet. If `still`, the axes follow the DNS alone, so that results can be compared."""
    shown = only(data, "packet")
    title = "Wave packet"
    notes = []
    if "packet_dns" in data:
        shown = shown.isel(packet=packet)
        if "packet_ensemble" in data:
            shown["one"] = data["packet_ensemble"].isel(packet=packet, member=0)
        loud = loud_stretch([curve.values for curve in shown.data_vars.values()])
        shown = shown.isel(x=_from_the_start(loud) if still else loud)
        time = f"{float(data['packet_time']):.4g}{unit_of(data, TIME)}"
        title = specimen(data).test_title.format(time=time, label=packet_labels(data)[packet])
        notes.append(packet_scores(data, packet))
        if not data.attrs.get("is_held_back", 1):
            notes.append("There are too few sensors to hold one back, so this one took part in the fit.")
    is_flat = "one" in shown and _energy(shown["packet_mean"]) < _FLAT * _energy(shown["one"])
    if is_flat:
        notes.append("The mean is small because the realisations are out of step, and cancel.")
    along = specimen(data).test_axis
    x = axis(shown, along)
    layers = banded(shown, "packet", x, "x" if along == "x" else "t", (truth_look(data), "packet_dns"))
    realisation = draw.line(style.ONE_REALISATION, x, shown["one"].values if is_flat else None)
    layers.insert(2, realisation._replace(role="spread"))
    if still:
        layers.insert(0, _about_the_dns(shown))
    across = position_axis(data) if along == "x" else Axis(labelled("Time t", data, TIME))
    plot = Plot(layers, across, signal_axis(data), still)
    return Chart(titled(title, data), [plot], sentences(*notes, unstable_note(data, "packet")))


def packet_scores(data: xr.Dataset, packet: int) -> str:
    if "packet_relative_crps" not in data:
        return "A wave that the model is not fitted to."
    crps, coverage = (float(data[f"packet_{name}"][packet]) for name in ("relative_crps", "coverage"))
    if not np.isfinite(crps):
        return "This packet does not reach the bar's interior."
    ideal = values(data, "packet_ideal_relative_crps")
    score = with_ideal(crps, None if ideal is None else float(ideal[packet]))
    whose = "" if int(data.get("periodic", 1)) else " on this bar"
    return f"Error (relative CRPS) {score}; the 95% band covers {coverage:.0%}{whose}."


def _energy(wave: xr.DataArray) -> float:
    return float(np.square(wave.values).mean())


def _from_the_start(loud: slice) -> slice:
    """Leave out where the bar is still at rest. A round length lets similar results share their columns."""
    return slice(loud.stop and _CUT_EVERY * math.ceil(1.1 * loud.stop / _CUT_EVERY))


def _about_the_dns(shown: xr.Dataset) -> Layer:
    if "packet_dns" not in shown:
        return draw.corners([0, 1], [-1, 1])
    dns = shown["packet_dns"].values
    x = shown[specimen(shown).test_axis].values
    peak = 1.5 * np.abs(dns).max() or 1
    if not (specimen(shown).takes_any_packet and dns.any()):
        return draw.corners(x[[0, -1]], [-peak, peak])
    loud = loud_stretch([dns], _PACKET)
    nodes = np.array([max(loud.start - _MARGIN, 0), loud.stop + _MARGIN])
    # Round ends keep the axis where it is when the same wave is rounded otherwise, or has another collar.
    step = _ROUND_TO * (x[1] - x[0])
    return draw.corners(step * np.round(x[0] / step + nodes / _ROUND_TO), [-peak, peak])


@takes_units
def film_chart(film: xr.Dataset, moment: int) -> Chart:
    """Draw one moment, on axes that hold the whole journey and so stand still while the packet moves."""
    shown = only(film, "packet")
    waves = [curve.values for curve in shown.data_vars.values()]
    shown = shown.isel(time=min(moment, film.sizes["time"] - 1), x=loud_stretch(waves))
    x = axis(shown, "x")
    peak = max(np.abs(wave).max() for wave in waves)
    layers = [
        draw.corners(x[[0, -1]], [-peak, peak]),
        *banded(shown, "packet", x, "x", (style.DNS, "packet_dns")),
    ]
    time = f"t = {float(shown['time']):.4g}{unit_of(film, TIME)}."
    bands = "Once a run has ended, its forecast is computed and joins this wave. That takes some seconds."
    if "packet_band" in film:
        bands = f"Bands from {int(film['packet_tried'])} draws."
    plot = Plot(layers, position_axis(film), signal_axis(film))
    return Chart("A packet on its way", [plot], sentences(time, bands, unstable_note(film, "packet")))
