"""The kernel, and what follows from it: dispersion and group velocity."""

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    axis,
    banded,
    frequency_axis,
    learnt_band,
    model_of,
    sentences,
    titled,
    unstable_note,
    values,
)
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.plots.units import frequency_symbol, labelled, specimen, takes_units, unit_of
from enor.prediction.exact_curves import SHOWN_REALISATIONS
from enor.prediction.schema import FREQUENCY, KERNEL, LENGTH, SPEED, WAVENUMBER
from enor.prediction.tracks import measured_band_stop
from enor.text.scales import Scales

_THINNEST_BAND = 0.025  # as a share of the kernel's range; a thinner one would hide behind its line


@takes_units
def kernel_chart(data: xr.Dataset, still: bool = False) -> Chart:
    """Draw the kernel. If `still`, the axes follow the NOR kernel, so that results can be compared."""
    z = axis(data, "z")
    layers = banded(data, "kernel", z, "z")
    if still:
        nor = np.append(data.get("kernel_nor", []), 0)
        margin = 0.2 * np.ptp(nor) or 1
        layers.insert(0, draw.corners([0, z.max(initial=0.1)], [nor.min() - margin / 2, nor.max() + margin]))
    elif "kernel_ensemble" in data:
        members = draw.lines(style.REALISATIONS, z, data["kernel_ensemble"].values[:SHOWN_REALISATIONS])
        layers.insert(2, members._replace(role="spread"))
    across = Axis(labelled("Bond length z", data, LENGTH))
    plot = Plot(layers, across, Axis(labelled("Kernel K(z)", data, KERNEL)), still)
    caption = sentences(
        "How strongly the bar's centre is tied to a point z away.", specimen(data).kernel_note
    )
    return Chart(titled("Kernel", data), [plot], caption, magnification=_magnification(data))


def _magnification(data: xr.Dataset) -> int:
    """Return the power of ten that makes the kernel's band visible."""
    if "kernel_band" not in data:
        return 1
    share = np.ptp(data["kernel_band"].values, axis=0).mean() / np.ptp(np.append(data["kernel_mean"], 0))
    return int(10 ** np.clip(np.ceil(np.log10(_THINNEST_BAND / (share or 1))), 0, 4))


@takes_units
def group_velocity_chart(data: xr.Dataset) -> Chart:
    omega = axis(data, "omega")
    is_disordered = not int(data.get("periodic", 1))
    speeds = np.ones(1)
    if "group_velocity_exact" in data:
        speeds = data["group_velocity_exact"].values
    elif "group_velocity_nor" in data and (band := learnt_band(data)) is not None:
        speeds = data["group_velocity_nor"].values[omega <= band[1]]
    stops = {style.EXACT: list[float](), style.NOR: []}
    if "band_stop_exact" in data and not is_disordered:  # disorder leaves no gap
        stops[style.EXACT].append(float(data["band_stop_exact"]))
    if "band_stop_nor" in data and "band_stop_exact" in data:  # or else it lies where the kernel is a guess
        stops[style.NOR].append(float(data["band_stop_nor"]))
    layers = [
        draw.corners([0, omega.max(initial=0) or 0.1], [0, 1.2 * np.nanmax(speeds)]),
        *guessed(data),
        *(
            draw.uprights(look._replace(label=""), at)._replace(name=f"{look.label} band stop")
            for look, at in stops.items()
        ),
        *banded(data, "group_velocity", omega, frequency_symbol(data), (style.EXACT, "group_velocity_exact")),
    ]
    notes = ["How fast a packet travels."]
    marked = [f"{look.label} {_short(at[0])}{unit_of(data, FREQUENCY)}" for look, at in stops.items() if at]
    if marked:
        notes.append(f"Band stop (dotted): {', '.join(marked)}.")
    notes.append(guess_note(data))
    if is_disordered and np.isnan(speeds).any():
        notes.append("Disorder traps waves where the exact curve ends.")
    plot = Plot(layers, frequency_axis(data), _speed_axis(data), still=True)
    return Chart(titled("Group velocity", data), [plot], sentences(*notes))


@takes_units
def localisation_chart(data: xr.Dataset) -> Chart:
    omega = axis(data, "omega")[1:]
    longest = 1e4 * Scales.of(data.attrs).shown(*LENGTH)[0]
    lengths = np.minimum(data["localisation_length"].values[1:], longest)
    layers = [
        draw.line(style.LOCALISATION, omega, lengths),
        draw.readout(frequency_symbol(data), omega, lengths, {"Length": lengths}),
    ]
    plot = Plot(layers, frequency_axis(data), Axis(labelled("Length", data, LENGTH), log=True))
    caption = "Disorder traps a wave within about this distance of its source."
    return Chart("Localisation length", [plot], caption)


@takes_units
def measured_velocity_chart(data: xr.Dataset) -> Chart:
    omega = axis(data, "track_omega")
    measured = style.DNS._replace(mark="dot")
    theory = style.EXACT._replace(label="Exact, in theory", width=1, alpha=0.6)
    layers = [
        draw.line(theory, axis(data, "omega"), values(data, "group_velocity_exact")),
        *banded(
            data, "measured_velocity", omega, frequency_symbol(data), (measured, "measured_velocity_dns")
        ),
    ]
    notes = ["A run measures this with packets, at its end. So far there is only the exact curve."]
    if "measured_velocity_mean" in data:
        looks = {"dns": style.DNS, "nor": style.NOR, "mean": model_of(data).mean}
        stops = {
            look.label: measured_band_stop(omega, speeds)
            for name, look in looks.items()
            if (speeds := values(data, f"measured_velocity_{name}")) is not None
        }
        where = (
            f"{name} {_short(stop) + unit_of(data, FREQUENCY) if np.isfinite(stop) else 'beyond the plot'}"
            for name, stop in stops.items()
        )
        notes = [f"Measured by timing packets. The speed falls to a tenth at: {', '.join(where)}."]
        if (data["measured_velocity_dns"].values[omega > float(data["band_stop_exact"])] > 0).any():
            notes.append(
                "A packet above the band stop still moves a little, since it holds some lower frequencies."
            )
    plot = Plot(layers, frequency_axis(data), _speed_axis(data))
    caption = sentences(*notes, unstable_note(data, "measured_velocity"))
    return Chart("Measured group velocity", [plot], caption)


@takes_units
def dispersion_chart(data: xr.Dataset) -> Chart:
    layers = banded(data, "frequency", axis(data, "k"), "k")
    if "wavenumber_exact" in data:
        travelling = np.where(data["group_velocity_exact"].values > 0, axis(data, "omega"), np.nan)
        layers.append(draw.line(style.EXACT, data["wavenumber_exact"].values, travelling))
    across = Axis(labelled("Wavenumber k", data, WAVENUMBER))
    plot = Plot(layers, across, frequency_axis(data)._replace(from_zero=True))
    slope = "The slope, times 2π," if Scales.of(data.attrs).is_si else "The slope"
    caption = f"{slope} is the group velocity. The bands are for the bar's centre."
    return Chart(titled("Dispersion", data), [plot], sentences(caption, guess_note(data, is_shaded=False)))


def _speed_axis(data: xr.Dataset) -> Axis:
    return Axis(labelled("Group velocity", data, SPEED), from_zero=True)


def guessed(data: xr.Dataset) -> list[Layer]:
    """Shade the frequencies at which the kernel was not learnt."""
    if (band := learnt_band(data)) is None or "omega" not in data.coords:
        return []
    low, high = band
    look = style.BURN_IN._replace(label="A guess")
    return [draw.span(look, 0, low), draw.span(look, high, float(data["omega"][-1]))]


def guess_note(data: xr.Dataset, is_shaded: bool = True) -> str:
    if (ends := learnt_band(data)) is None:
        return ""
    low, high = (f"{float(f'{end:.2g}'):g}" for end in ends)
    shaded = " (grey)" if is_shaded else ""
    band = f"{frequency_symbol(data)} = {low} to {high}{unit_of(data, FREQUENCY)}"
    return f"Outside {band}{shaded} {specimen(data).outside_the_band}."


def _short(value: float) -> str:
    return f"{value:.2f}" if 1 <= value < 10 else f"{float(f'{value:.3g}'):g}"
