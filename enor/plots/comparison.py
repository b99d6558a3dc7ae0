"""Several runs in one plot, in the units of the first."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    frequency_axis,
    learnt_band,
    loud_stretch,
    position_axis,
    sentences,
    signal_axis,
    truth_look,
)
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.plots.packets import packet_labels
from enor.plots.units import labelled, specimen
from enor.prediction.schema import KERNEL, LENGTH, SPEED, TIME, VARIABLES
from enor.support.arrays import Array
from enor.text.scales import Scales

_TITLES = {"kernel": "Kernel", "group_velocity": "Group velocity", "packet": "Wave packet"}
_COLOURS = (0, 2, 1, 4, 5, 6, 3, 7)  # the most distinct come first
COMPARED = tuple(_TITLES)
MOST_COMPARED = len(_COLOURS)

Named = Sequence[tuple[str, xr.Dataset]]


class Wave(NamedTuple):
    """A packet, or a part of a record, on which one or more of the runs were tested."""

    label: str
    packets: dict[int, int]  # its place among a run's packets, by the run's place


def run_look(index: int, name: str) -> style.Look:
    return style.series_look(_COLOURS[index], name)


def tested_waves(runs: Named) -> list[Wave]:
    """Return each different wave once. Those that most runs share come first."""
    waves: dict[Hashable, Wave] = {}
    for place, (name, data) in enumerate(runs):
        for packet, label in enumerate(packet_labels(data) if "packet_dns" in data else ()):
            scales = Scales.of(data.attrs)
            same: Hashable = scales.is_si, f"{float(data['packet'][packet]) / scales.time:.4g}"
            if not specimen(data).takes_any_packet:
                same, label = data["packet_dns"].values[packet].tobytes(), f"{label} of {name}"
            waves.setdefault(same, Wave(label, {})).packets[place] = packet
    return sorted(waves.values(), key=lambda wave: -len(wave.packets))


def comparison_chart(runs: Named, name: str, wave: int = 0) -> Chart:
    """Overlay one curve of several named runs. For packets, `wave` is a place among the `tested_waves`."""
    title, shown = _TITLES[name], {place: data for place, (_, data) in enumerate(runs)}
    if name == "packet" and (waves := tested_waves(runs)):
        title = f"{title}: {waves[wave].label}"
        shown = {place: _one_packet(shown[place], packet) for place, packet in waves[wave].packets.items()}
    shown = {place: data for place, data in shown.items() if f"{name}_band" in data}
    first = next(iter(shown.values()), xr.Dataset())
    scales = Scales.of(first.attrs)
    unlike = [place for place, data in shown.items() if Scales.of(data.attrs).is_si != scales.is_si]
    drawn = {place: data for place, data in shown.items() if place not in unlike}

    along, across, up = _axes(name, first)
    truth = {"group_velocity": "group_velocity_exact", "packet": "packet_dns"}.get(name, "")
    truth_style = (truth_look(first) if name == "packet" else style.EXACT)._replace(width=1.2)
    truths: list[Layer] = []
    bands: list[Layer] = []
    lines: list[Layer] = []
    for place, data in drawn.items():
        look, is_first = run_look(place, runs[place][0]), data is first
        if name == "group_velocity" and (learnt := learnt_band(data)) is not None:
            data = data.sel(omega=slice(*learnt))
        x, mean, (low, *_, high) = (
            _in(scales, data, each) for each in (along, f"{name}_mean", f"{name}_band")
        )
        band = draw.band(look._replace(label="", mark="band", alpha=0.2), x, low, high)
        bands.append(band._replace(name=f"{look.label}: 95%"))
        lines.append(draw.line(look, x, mean))
        if is_first:
            bands.append(draw.readout(across.label, x, mean, {"Mean": mean, "95% from": low, "95% to": high}))
        # Several exact packets would hide each other, but each exact speed lies along its own run's.
        if truth in data and not (truths and name == "packet"):
            truths.append(
                draw.line(truth_style, x, _in(scales, data, truth))._replace(
                    name=f"{look.label}: {truth_style.label}"
                )
            )
            whose = look.label

    missing = [label for place, (label, _) in enumerate(runs) if place not in shown]
    lacking = "Not tested on this wave" if name == "packet" else "Without bands so far"
    caption = sentences(
        "Means and 95% bands.",
        f"The orange curve is that of {whose}." if truths and name == "packet" else "",
        "Each is drawn over the frequencies at which it was learnt."
        if name == "group_velocity" and any(learnt_band(data) is not None for data in drawn.values())
        else "",
        "They are shown at different times." if name == "packet" and _times_differ(drawn.values()) else "",
        f"{lacking}: {'; '.join(missing)}." if missing else "",
        f"Left out, since only some have units: {'; '.join(runs[i][0] for i in unlike)}." if unlike else "",
    )
    return Chart(
        title, [Plot([*(truths or [draw.line(truth_style)]), *bands, *lines[::-1]], across, up)], caption
    )


def _one_packet(data: xr.Dataset, packet: int) -> xr.Dataset:
    names = [name for name in ("packet_band", "packet_mean", "packet_dns") if name in data]
    one = data[[*names, "packet_time"]].isel(packet=packet)
    return one.isel(x=loud_stretch([one[name].values for name in names]))


def _axes(name: str, data: xr.Dataset) -> tuple[str, Axis, Axis]:
    """Return the coordinate along which the curve is drawn, and the two axes."""
    if name == "kernel":
        return "z", Axis(labelled("Bond length z", data, LENGTH)), Axis(labelled("Kernel K(z)", data, KERNEL))
    if name == "group_velocity":
        return "omega", frequency_axis(data), Axis(labelled("Group velocity", data, SPEED))
    along = specimen(data).test_axis
    across = position_axis(data) if along == "x" else Axis(labelled("Time t", data, TIME))
    return along, across, signal_axis(data)


def _in(scales: Scales, data: xr.Dataset, name: str) -> Array:
    """Return a variable in the units in which results of other `scales` are shown."""
    if (powers := VARIABLES[name].unit) is None:
        return data[name].values
    factor = Scales.of(data.attrs).factor(*powers) / scales.factor(*powers) * scales.shown(*powers)[0]
    return factor * data[name].values


def _times_differ(packets: Iterable[xr.Dataset]) -> bool:
    times = [float(each["packet_time"]) * Scales.of(each.attrs).time for each in packets]
    return bool(times) and not np.allclose(times, times[0], rtol=1e-3, atol=0)
