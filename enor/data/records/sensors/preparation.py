"""From records as they were read to a `SensorRecord`, with words for all that was chosen on the way."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_interp_spline

from enor.data.records.record import Hints, Measurement
from enor.data.records.sensors import choices
from enor.data.records.sensors.branch import image_of
from enor.data.records.sensors.channels import Line, line_of, numbered
from enor.data.records.sensors.fit import Asked, Fit, fit_line
from enor.data.records.sensors.record import CELL, SensorRecord
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units
from enor.text.scales import Scales

_TOP = 4.0  # the band's highest ω in the model's units
_LEAST_SPREAD = 0.001  # of ln speed; a kernel follows no curve more closely
_IMAGE_SPEEDS, _SLOWEST_SHOWN, _FASTEST_SHOWN = 160, 0.45, 2.2
_MOST_SHOWN_TIMES = 800


def prepare_sensors(measurements: Sequence[Measurement], hints: Hints, why: str) -> SensorRecord:
    """`why` says in a sentence why the record is fitted by its spectra."""
    first = measurements[0]
    notes = [*first.notes, why]
    if len(measurements) > 1:
        notes[0] = (
            f"There are {len(measurements)} records. In the first, {notes[0][:1].lower()}{notes[0][1:]}"
        )
    line = line_of(measurements, notes)
    source = first.source if len(measurements) == 1 else "The set of records"
    fit = fit_line(line, _asked(hints, first), source, notes)

    curves, spectra = fit.curves, fit.curves.spectra
    per_time, per_length = spectra.omega[-1] / _TOP, curves.k.real.max() * CELL / np.pi
    scales = Scales(float(1 / per_length), float(first.dt / per_time), first.is_si)
    omega, spread = spectra.omega / per_time, curves.spreads()[0]
    image, image_omega, image_speeds = _image(fit)
    notes += _choices_in_words(fit, hints, omega, omega * per_length / curves.k.real, scales)
    return SensorRecord(
        scales=scales,
        band=(float(omega[0]), float(omega[-1])),
        top=_TOP,
        notes=tuple(notes),
        original=tuple(measurements),
        positions=line.positions * per_length,
        omega=omega,
        values=spectra.values,
        weights=spectra.weights * np.minimum(spread / _LEAST_SPREAD, 1)[:, None],
        distances=spectra.distances * per_length,
        spreading=spectra.spreading,
        has_echo=spectra.has_echo,
        k=curves.k / per_length,
        speed_spread=spread,
        loss_spread=fit.loss_spread,
        ln_gains=curves.ln_gains,
        gain_sd=curves.gain_sd,
        tested=fit.held_back if fit.held_back.size else _farthest(fit),
        is_held_back=bool(fit.held_back.size),
        scatter=fit.scatter[0],
        duration=float(fit.transform.duration * per_time),
        unexplained=float(spectra.loudness @ curves.unexplained),
        second_wave=fit.second_wave,
        rival=fit.rival,
        oddness=choices.oddness(curves),
        halves_differ=fit.halves_differ,
        has_clipped=line.has_clipped,
        image=image,
        image_omega=(image_omega[0] / per_time, image_omega[1] / per_time),
        image_speeds=(image_speeds[0] * per_length / per_time, image_speeds[1] * per_length / per_time),
        traces=_shown_traces(line, fit),
    )


def _asked(hints: Hints, first: Measurement) -> Asked:
    band = slownesses = None
    if hints.band != "auto":
        low, high = (2 * np.pi * first.dt * end for end in _two("data.band", hints.band, "Hz", first.is_si))
        if high > np.pi:
            limit = f"{0.5 / first.dt:.4g}{' Hz' if first.is_si else ''}"
            raise SettingsError(f"data.band must end below half the sampling rate, which is {limit}.")
        band = low, high
    if hints.speeds != "auto":
        slowest, fastest = _two("data.speeds", hints.speeds, units.SPEED, first.is_si)
        slownesses = 1 / (fastest * first.dt), 1 / (slowest * first.dt)
    return Asked(band, slownesses, hints.spreading)


def _two(key: str, text: str, si_unit: str, is_si: bool) -> tuple[float, float]:
    try:
        values, has_unit = units.quantities(text, si_unit)
    except ValueError as error:
        raise SettingsError(f"{key}: {error}") from None
    if has_unit and not is_si:
        raise SettingsError(f"{key} has a unit, but the record names none. Give plain numbers.")
    if len(values) != 2 or not 0 < values[0] < values[1]:
        raise SettingsError(f"{key} must be auto, or two positive values with the lower one first.")
    return values[0], values[1]


def _farthest(fit: Fit) -> Array:
    spectra = fit.curves.spectra
    return np.array([np.where(spectra.is_live[0], spectra.distances[0], -np.inf).argmax()])


def _choices_in_words(fit: Fit, hints: Hints, omega: Array, speeds: Array, scales: Scales) -> list[str]:
    def otherwise(name: str) -> str:
        return f"; data.{name} can say otherwise" if getattr(hints, name) == "auto" else ""

    factor, unit = scales.shown(1, -1)
    slowest, fastest = (float(f"{end * factor:.3g}") for end in (speeds.min(), speeds.max()))
    from_to = f"{slowest:g} to {fastest:g} {unit}".strip()
    spreads = "does not spread" if fit.spreading == "none" else f"has {fit.spreading} spreading"
    notes = [
        f"The band is {scales.cycles(omega[0])} to {scales.cycles(omega[-1])}{otherwise('band')}.",
        f"The wave in it has speeds of {from_to}{otherwise('speeds')}.",
        f"It {spreads}{otherwise('spreading')}.",
    ]
    if fit.curves.spectra.has_echo:
        notes.append("An echo comes back, and is fitted too.")
    if fit.held_back.size:
        notes.append(f"Sensors that are held back, to test the forecast: {numbered(fit.held_back)}.")
    return notes


def _image(fit: Fit) -> tuple[Array, tuple[float, float], tuple[float, float]]:
    """Return the coherence about the wave's speeds, over all frequencies that have waves, with both ranges."""
    own = fit.curves.spectra.omega / fit.curves.k.real
    slowest, fastest = float(_SLOWEST_SHOWN * own.min()), float(_FASTEST_SHOWN * own.max())
    image = image_of(fit.loud, (1 / fastest, 1 / slowest))
    wanted = -np.log(np.linspace(slowest, fastest, _IMAGE_SPEEDS))
    coherence = make_interp_spline(image.ln_slowness, image.coherence.T, k=1)(wanted)
    return coherence.astype(np.float32), (float(image.omega[0]), float(image.omega[-1])), (slowest, fastest)


def _shown_traces(line: Line, fit: Fit) -> Array:
    shot = line.shots[0]
    u = shot.u[fit.start : fit.start + fit.transform.duration]
    starts = np.arange(0, len(u), -(-len(u) // _MOST_SHOWN_TIMES))
    u = np.add.reduceat(u, starts) / np.diff(starts, append=len(u))[:, None]
    u -= u.mean(axis=0)
    traces = np.full((len(u), line.positions.size), np.nan, np.float32)
    traces[:, shot.sensors] = u / (np.abs(u).max(axis=0) + 1e-30)
    return traces
