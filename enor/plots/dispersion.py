"""The kernel, and what follows from it: dispersion and group velocity."""

from typing import Any

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import (
    Beside,
    axis,
    banded,
    beside_layers,
    model_of,
    sentences,
    titled,
    unstable_note,
    values,
)
from enor.plots.chart import Chart
from enor.plots.units import (
    FREQUENCY,
    KERNEL,
    LENGTH,
    SPEED,
    WAVENUMBER,
    is_record,
    labelled,
    takes_units,
    unit_of,
)
from enor.prediction.exact_curves import SHOWN_REALISATIONS
from enor.prediction.tracks import measured_band_stop
from enor.units import Scales

_KERNEL = "kernel_nor", "kernel_mean", "kernel_band", "kernel_ensemble"
_THINNEST_BAND = 0.025  # as a share of the kernel's range; a thinner one would hide behind its line


@takes_units
def kernel_chart(data: xr.Dataset, beside: Beside | None = None) -> Chart:
    results = [each[[name for name in _KERNEL if name in each]] for each in (data, *(beside or Beside()))]
    plot, factor = _kernel_plot(results, beside is not None), _magnification(results)
    caption = "How strongly the bar's centre is tied to a point z away."
    caption += " The record fixes only what its band of waves feels; finer detail is a guess." * is_record(
        data
    )
    if factor == 1:
        return Chart(titled("Kernel", data), [plot], caption)
    magnified = _kernel_plot([_magnified(each, factor) for each in results], beside is not None)
    caption += f" The bands are drawn {factor} times as wide as they are."
    return Chart(titled("Kernel", data), [magnified], caption, true_to_scale=[plot])


def _kernel_plot(results: list[xr.Dataset], holds_still: bool) -> Any:
    data, *others = results
    z, members, layers = (
        axis(data, "z"),
        values(data, "kernel_ensemble"),
        banded(data, "kernel", axis(data, "z"), "z"),
    )
    if not holds_still:
        layers.insert(
            2, draw.lines(style.REALISATIONS, z, None if members is None else members[:SHOWN_REALISATIONS])
        )
        return draw.figure(
            layers, labelled("Bond length z", data, LENGTH), labelled("Kernel K(z)", data, KERNEL)
        )
    nor = np.concatenate([[0], *(each["kernel_nor"].values for each in results[::2] if "kernel_nor" in each)])
    margin, (behind, outline) = 0.3 * np.ptp(nor) or 1, beside_layers(Beside(*others), "kernel", "z")
    frame = draw.corners([0, z.max(initial=0) or 0.1], [nor.min() - margin / 2, nor.max() + margin])
    return draw.figure(
        [frame, behind, *layers[:2], outline, *layers[2:]],
        labelled("Bond length z", data, LENGTH),
        labelled("Kernel K(z)", data, KERNEL),
        hooks=[draw.held_by_first_layer],
    )


def _magnification(results: list[xr.Dataset]) -> int:
    """Return the power of ten that makes the widest of the bands visible."""
    shares = [
        np.ptp(each["kernel_band"].values, axis=0).mean() / np.ptp(np.append(each["kernel_mean"].values, 0))
        for each in results
        if "kernel_band" in each
    ]
    return int(10 ** np.clip(np.ceil(np.log10(_THINNEST_BAND / (max(shares, default=1) or 1))), 0, 4))


def _magnified(data: xr.Dataset, factor: int) -> xr.Dataset:
    names = [name for name in ("kernel_band", "kernel_ensemble") if name in data]
    return data.assign(
        {name: (data[name] - data["kernel_mean"]) * factor + data["kernel_mean"] for name in names}
    )


@takes_units
def group_velocity_chart(data: xr.Dataset, beside: Beside | None = None) -> Chart:
    omega, disordered = axis(data, "omega"), not int(data.get("periodic", 1))
    # A disordered bar has no gap, and so no exact band stop.
    names = {style.EXACT: "" if disordered else "band_stop_exact", style.NOR: "band_stop_nor"}
    stops = {look: [float(data[name])] if name in data else [] for look, name in names.items()}
    layers = banded(data, "group_velocity", omega, "ω", (style.EXACT, "group_velocity_exact"))
    behind, outline = beside_layers(beside or Beside(), "group_velocity", "omega")
    speeds = values(data, "group_velocity_exact")
    if speeds is None:
        has_nor = "group_velocity_nor" in data
        speeds = (
            data["group_velocity_nor"].values[omega <= data["record_band"].values[1]]
            if has_nor
            else np.ones(1)
        )
    if is_record(data):
        stops = {look: [] for look in stops}
    frame = draw.corners([0, omega.max(initial=0) or 0.1], [0, 1.2 * np.nanmax(speeds)])
    uprights = [draw.uprights(look._replace(label=""), at) for look, at in stops.items()]
    marked = ", ".join(
        f"{look.label} {_short(at[0])}{unit_of(data, FREQUENCY)}" for look, at in stops.items() if at
    )
    notes = [
        "How fast a packet travels.",
        f"Band stop (dotted): {marked}." if marked else "",
        guess_note(data),
    ]
    if disordered and np.isnan(speeds).any():
        notes.append("Disorder traps waves where the exact curve ends.")
    plot = draw.figure(
        [frame, *guessed(data), *uprights, behind, *layers[:2], outline, *layers[2:]],
        labelled("Frequency ω", data, FREQUENCY), labelled("Group velocity", data, SPEED),
        hooks=[draw.from_zero, draw.held_by_first_layer],
    )  # fmt: skip
    return Chart(titled("Group velocity", data), [plot], sentences(*notes))


@takes_units
def localisation_chart(data: xr.Dataset) -> Chart:
    omega, lengths = axis(data, "omega")[1:], values(data, "localisation_length")
    lengths = (
        0 * omega
        if lengths is None
        else np.minimum(lengths[1:], 1e4 * Scales.of(data.attrs).shown(*LENGTH)[0])
    )
    layers = [
        draw.line(style.LOCALISATION, omega, lengths),
        draw.readout("ω", omega, lengths, {"Length": lengths}),
    ]
    plot = draw.figure(
        layers, labelled("Frequency ω", data, FREQUENCY), labelled("Length", data, LENGTH), logy=True
    )
    return Chart(
        "Localisation length", [plot], "Disorder traps a wave within about this distance of its source."
    )


@takes_units
def measured_velocity_chart(data: xr.Dataset) -> Chart:
    omega, measured = axis(data, "track_omega"), style.DNS._replace(mark="dot")
    theory = style.EXACT._replace(width=1, alpha=0.6)
    layers = [
        draw.line(theory, axis(data, "omega"), values(data, "group_velocity_exact")),
        *banded(data, "measured_velocity", omega, "ω", (measured, "measured_velocity_dns")),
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
            f"{name} {_short(stop) if np.isfinite(stop) else 'beyond the plot'}"
            for name, stop in stops.items()
        )
        notes = [f"Timed packets. The ω at which the speed falls to a tenth: {', '.join(where)}."]
        if (data["measured_velocity_dns"].values[omega > float(data["band_stop_exact"])] > 0).any():
            notes.append(
                "Above the band stop, the DNS times the packet's lower frequencies, which still travel."
            )
    plot = draw.figure(
        layers,
        labelled("Frequency ω", data, FREQUENCY),
        labelled("Group velocity", data, SPEED),
        hooks=[draw.from_zero],
    )
    return Chart(
        "Measured group velocity", [plot], sentences(*notes, unstable_note(data, "measured_velocity"))
    )


@takes_units
def dispersion_chart(data: xr.Dataset) -> Chart:
    *layers, hover = banded(data, "frequency", axis(data, "k"), "k")
    k, omega = axis(data, "omega"), None
    if "wavenumber_exact" in data:
        travels = data["group_velocity_exact"].values > 0
        k, omega = data["wavenumber_exact"].values, np.where(travels, k, np.nan)
    layers += [draw.line(style.EXACT, k, omega), hover]
    plot = draw.figure(
        layers,
        labelled("Wavenumber k", data, WAVENUMBER),
        labelled("Frequency ω", data, FREQUENCY),
        hooks=[draw.from_zero],
    )
    return Chart(
        titled("Dispersion", data),
        [plot],
        sentences(
            "The slope is the group velocity. The bands are for the bar's centre.", guess_note(data, False)
        ),
    )


def guessed(data: xr.Dataset) -> list[Any]:
    """Shade the frequencies at which a record has no waves."""
    if "record_band" not in data or "omega" not in data.coords:
        return []
    (low, high), look = data["record_band"].values, style.BURN_IN._replace(label="A guess")
    return [draw.span(look, 0, low), draw.span(look, high, float(data["omega"][-1]))]


def guess_note(data: xr.Dataset, is_shaded: bool = True) -> str:
    if "record_band" not in data:
        return ""
    low, high = (f"{float(f'{end:.2g}'):g}" for end in data["record_band"].values)
    shaded = " (grey)" * is_shaded
    band = f"ω = {low} to {high}{unit_of(data, FREQUENCY)}"
    return f"Outside {band}{shaded} the record is too weak, and the kernel is a guess."


def _short(value: float) -> str:
    return f"{value:.2f}" if 1 <= value < 10 else f"{float(f'{value:.3g}'):g}"
