"""What loss does to a wave: its phase velocity and its attenuation, and the damping kernel behind them."""

import numpy as np
import xarray as xr

from enor.plots import style
from enor.plots.bands import axis, banded, frequency_axis, learnt_band, sentences, titled
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.dispersion import guess_note, guessed
from enor.plots.units import frequency_symbol, labelled, takes_units, unit_of
from enor.prediction.schema import DAMPING, LENGTH, SPEED

LOSS_CHARTS = ("phase_velocity", "attenuation", "damping")


def has_loss(data: xr.Dataset) -> bool:
    return "attenuation_exact" in data or "attenuation_nor" in data


@takes_units
def phase_velocity_chart(data: xr.Dataset) -> Chart:
    caption = "How fast a crest travels."
    return _against_frequency(
        data, "phase_velocity", "Phase velocity", labelled("Phase velocity", data, SPEED), caption
    )


@takes_units
def attenuation_chart(data: xr.Dataset) -> Chart:
    unit = unit_of(data, LENGTH).strip()
    caption = "Over a distance x, a wave keeps exp(−attenuation · x) of its height."
    if not int(data.get("periodic", 1)):
        caption += " This is the loss alone: scattering weakens a wave further."
    return _against_frequency(
        data, "attenuation", "Attenuation", f"Attenuation (1/{unit})" if unit else "Attenuation", caption
    )


@takes_units
def damping_chart(data: xr.Dataset) -> Chart:
    across = Axis(labelled("Bond length z", data, LENGTH))
    plot = Plot(
        banded(data, "damping", axis(data, "z"), "z"), across, Axis(labelled("Damping G(z)", data, DAMPING))
    )
    caption = "How strongly the bar's centre resists moving against a point z away."
    return Chart(titled("Damping kernel", data), [plot], caption)


def _against_frequency(data: xr.Dataset, name: str, title: str, label: str, caption: str) -> Chart:
    """Draw up to the end of the learnt band, since in the gap beyond it the curves dwarf the rest."""
    if (band := learnt_band(data)) is not None and "omega" in data.coords:
        data = data.isel(omega=slice(int(np.searchsorted(axis(data, "omega"), band[1], side="right"))))
    omega = axis(data, "omega")
    exact = style.EXACT, f"{name}_exact"
    layers = [*guessed(data)[:1], *banded(data, name, omega, frequency_symbol(data), exact)]
    of_the_mean_cell = "" if int(data.get("periodic", 1)) else "The exact curve is that of the mean cell."
    plot = Plot(layers, frequency_axis(data), Axis(label, from_zero=name == "attenuation"))
    return Chart(titled(title, data), [plot], sentences(caption, of_the_mean_cell, guess_note(data)))
