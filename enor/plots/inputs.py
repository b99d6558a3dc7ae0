"""What a user brought: a wave record with its spectrum, and a well log."""

import math
from typing import Any

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import axis, banded, frequency_axis, only, position_axis, sentences, signal_axis, titled
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.dispersion import guess_note
from enor.plots.units import labelled, takes_units
from enor.prediction.schema import FREQUENCY, SPEED, TIME, WAVENUMBER
from enor.text.scales import Scales

_HELD_BACK = style.NOR._replace(label="Held back", width=1.5)
_BAND = style.DNS._replace(label="The record's band", mark="dashed", width=1.2)
_FITTED = style.DNS._replace(label="Fitted", width=1)
_WIGGLE = 0.45  # of the distance between sensors
_LOG = style.Look("Log", style.GREY, width=1)
_USED = style.Look("Used", style.NOR.colour, "band", alpha=0.12)
_BLOCKS = style.ENOR.mean._replace(label="Layers", width=1.5)
_BACKUS = style.DNS._replace(label="Backus speed", mark="dashed")
_DECIBELS, _MOST_POINTS = 50, 4000


@takes_units
def record_chart(data: xr.Dataset) -> Chart:
    x, time, u = axis(data, "record_x"), axis(data, "record_time"), data["record"].values
    limit, ends = float(np.quantile(np.abs(u), 0.995)) or 1.0, data["record_held_back"].values
    outlines = [(x[[0, -1, -1, 0, 0]], each[[0, 0, 1, 1, 0]]) for each in ends]
    across, along = (np.concatenate([np.append(each[i], np.nan) for each in outlines]) for i in (0, 1))
    layers = [
        draw.image(signal_axis(data).label, x, time, u, style.BLUE_TO_RED, (-limit, limit)),
        draw.line(_HELD_BACK, across, along),
    ]
    plot = Plot(layers, position_axis(data), Axis(labelled("Time t", data, TIME)))
    return Chart("The record", [plot], "Red is positive and blue negative. A wave is a slanted stripe.")


@takes_units
def spectrum_chart(data: xr.Dataset) -> Chart:
    k, omega = axis(data, "record_k"), axis(data, "record_omega")
    layers = [
        draw.image(
            "Power (dB)", k, omega, data["record_spectrum"].values, style.WHITE_TO_BLACK, (-_DECIBELS, 10)
        ),
        draw.lines(_BAND, k[[0, -1]], np.repeat(data["record_band"].values[:, None], 2, axis=1)),
        *banded(data.drop_vars("frequency_nor", errors="ignore"), "frequency", axis(data, "k"), "k"),
    ]
    plot = Plot(layers, Axis(labelled("Wavenumber k", data, WAVENUMBER)), frequency_axis(data), still=True)
    caption = sentences(
        "The learnt dispersion should follow the dark ridge.", guess_note(data, is_shaded=False)
    )
    return Chart(titled("Its spectrum", data), [plot], caption)


@takes_units
def sensors_chart(data: xr.Dataset) -> Chart:
    x, time, traces = axis(data, "record_x"), axis(data, "record_time"), data["sensor_traces"].values
    wiggles = x[:, None] + _WIGGLE * np.median(np.diff(x)) * traces.T
    is_held_back = data["sensor_is_held_back"].values > 0
    layers = [
        draw.lines(look, time, wiggles[chosen] if chosen.any() else None)
        for look, chosen in ((_FITTED, ~is_held_back), (_HELD_BACK._replace(mark="solid"), is_held_back))
    ]
    plot = Plot(layers, Axis(labelled("Time t", data, TIME)), position_axis(data))
    caption = "Each line is one sensor's trace, drawn at its place. All are scaled to the same height."
    return Chart("The sensors", [plot], caption)


@takes_units
def speed_image_chart(data: xr.Dataset) -> Chart:
    """Frequencies are in cycles here, as in `data.band`, which is read off this picture."""
    turn = 1 if Scales.of(data.attrs).is_si else math.tau  # with units, they are cycles already
    cycles, speeds = axis(data, "record_omega") / turn, axis(data, "record_speed")
    learnt = only(data, "phase_velocity").drop_vars("phase_velocity_nor", errors="ignore")
    if "omega" in learnt.coords:
        learnt = learnt.sel(omega=slice(*data["record_band"].values))
    layers = [
        draw.image("Coherence", cycles, speeds, data["speed_image"].values, style.WHITE_TO_BLACK, (0, 1.4)),
        draw.uprights(_BAND, list(data["record_band"].values / turn)),
        *banded(learnt, "phase_velocity", axis(learnt, "omega") / turn, "f"),
    ]
    frequency = Axis(labelled("Frequency f", data, FREQUENCY))
    plot = Plot(layers, frequency, Axis(labelled("Phase velocity", data, SPEED)), still=True)
    caption = (
        "Dark is where one wave of that speed explains the sensors. The learnt band should follow a dark ridge. "
        "If it follows the wrong one, set Speeds."
    )
    return Chart(titled("Speeds in the record", data), [plot], caption)


def log_chart(log: Any) -> Chart:
    """Draw a `WellLog`."""
    every, (top, bottom) = log.depth.size // _MOST_POINTS + 1, log.stretch
    depth, speed = log.depth[::every], log.speed[::every]
    layers = [
        draw.span(_USED, top, bottom),
        draw.line(_LOG, depth, speed),
        draw.stairs(_BLOCKS, np.linspace(top, bottom, log.block_speed.size + 1), log.block_speed),
        draw.line(_BACKUS, np.array([top, bottom]), np.full(2, log.backus_speed)),
        draw.corners(log.depth[[0, -1]], [log.backus_speed] * 2),
    ]
    plot = Plot(layers, Axis(f"Depth ({log.depth_unit})"), Axis("Speed (m/s)"))
    caption = (
        f"Used: {top:g} to {bottom:g} {log.depth_unit}. Its Backus speed is {log.backus_speed:,.0f} m/s."
    )
    return Chart("The log", [plot], caption)


def averaging_chart(log: Any) -> Chart:
    look = style.ENOR.mean._replace(label="Longest average")
    layers = [
        draw.line(look, log.frequencies, log.lengths),
        draw.line(look._replace(label="", mark="dot"), log.frequencies, log.lengths),
        draw.readout("Hz", log.frequencies, log.lengths, {"Length (m)": log.lengths}),
    ]
    frequencies = tuple((float(f), f"{float(f'{f:.2g}'):g}") for f in np.unique(log.frequencies))
    lengths = tuple((float(m), f"{m:g}") for m in log.lengths)
    across = Axis("Highest frequency (Hz)", log=True, ticks=frequencies)
    plot = Plot(layers, across, Axis("Length (m)", log=True, ticks=lengths))
    caption = "A running Backus average of this length keeps transmitted and reflected waves within 10%."
    return Chart("Which averaging length?", [plot], caption)
