"""From records as they were read to the windows that a model is fitted to, and tested on.

Every choice is made in samples, so that it does not depend on the units.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from enor.data.records.equation_fit import EquationFit, fit_equation
from enor.data.records.record import Measurement, WaveRecord
from enor.data.records.repair import repaired
from enor.data.records.smoothing import LowPass, denoised
from enor.data.records.spectrum import Band, Spectrum, band_of, spectrum_of
from enor.data.sizes import FEWEST_POSITIONS
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text.scales import Scales

# In the model's units a record is like the paper's bar: its band ends at ω = 4, and its cell is near 0.4.
_TOP, _DT, _CELL = 4.0, 0.03, 0.4
_STEPS_TO_A_PERIOD = 2 * np.pi / (_TOP * _DT)
_SAMPLES_TO_A_PERIOD = 6
_STEP = _SAMPLES_TO_A_PERIOD / _STEPS_TO_A_PERIOD
_NODES_TO_A_CELL, _MOST_NODES, _FEWEST_CELLS = 4, 500, 6
_FEWEST_WINDOWS, _USUAL_WINDOWS, _MOST_TRAINING, _MOST_HELD_BACK = 5, 10, 16, 4
_QUIET, _ABOVE_NOISE = 0.02, 4  # in energy: of the loudest window, and of the noise
_MOST_UNEXPLAINED = 0.6
_RATE_GAIN = 0.2  # about what the rate of change leaves of noise in the band
_FAINT_ENDS = 0.18  # of the band, at each end: its waves are kept, but are too weak to vouch for the kernel
_IMAGE_SIZE = 300
_MOST_TRACE_TIMES = 2048  # in which a wave crosses the most nodes several times


class _Window(NamedTuple):
    record: int
    start: float  # in samples


class _Sampler(NamedTuple):
    """Gives the smoothed records at the model's nodes and steps."""

    records: list[Array]  # with `_SAMPLES_TO_A_PERIOD`
    margin: float  # the samples at each end that the filter has spoilt
    as_rate: bool

    def cut(self, window: _Window, steps: int, every: int = 1) -> Array:
        u, places = self.records[window.record], window.start + _STEP * np.arange(0, steps + 1, every)
        return LowPass(np.pi, 6, self.as_rate).matrix(places, len(u)) @ u

    def loudest_traces(self) -> Array:
        """Return the loudest record, or the loudest part of a long one, without its spoilt ends."""
        u = max(self.records, key=lambda each: np.square(np.diff(each, axis=0)).sum())
        places = np.arange(math.ceil(self.margin), len(u) - self.margin)
        if places.size > _MOST_TRACE_TIMES:
            energy = np.cumsum(np.square(np.diff(u, axis=0)).sum(axis=1, dtype=float)[places.astype(int) - 1])
            first = (energy[_MOST_TRACE_TIMES:] - energy[:-_MOST_TRACE_TIMES]).argmax()
            places = places[first : first + _MOST_TRACE_TIMES]
        return LowPass(np.pi, 6, self.as_rate).matrix(places, len(u)) @ u

    def windows(self, steps: int) -> list[_Window]:
        return [
            _Window(number, self.margin + i * steps * _STEP)
            for number, u in enumerate(self.records)
            for i in range(int((len(u) - 1 - 2 * self.margin) / (steps * _STEP)))
        ]


def prepare(measurements: Sequence[Measurement], more_notes: Sequence[str] = ()) -> WaveRecord:
    first, (records, notes) = measurements[0], _alike(measurements)
    notes += more_notes
    source = first.source if len(measurements) == 1 else "The set of records"
    spectrum = spectrum_of(records)
    band = band_of(spectrum, source)
    smooth, spacing, centre = _in_space(records, band, source, notes)
    sampler, noise = _in_time(smooth, band, spectrum.noise / spacing**0.5, notes)
    cell = np.pi / band.shortest / spacing

    steps, loud = _loud_windows(sampler, noise, source)
    tried = _evenly(loud, 3 * _MOST_TRAINING)
    fit = fit_equation(
        np.array([sampler.cut(each, steps) for each in tried]), _bonds(cell, smooth[0].shape[1])
    )
    dispersion = _rough_dispersion(fit, band, spacing, source)
    unlike = [each for each, obeys in zip(tried, fit.obeys, strict=True) if not obeys]
    training, held_back, held_steps = _divided([each for each in loud if each not in unlike], steps, source)
    fitted, tested = (
        np.array([sampler.cut(each, count) for each in windows])
        for windows, count in ((training, steps), (held_back, held_steps))
    )

    peak, dx = np.abs(fitted).max(), max(round(_CELL / cell, 2), 0.01)
    per_position, per_time = dx / spacing, band.high / _TOP  # the model's units in one sample
    scales = Scales(first.dx / per_position, first.dt / per_time, first.is_si)
    low, power = band.low / per_time, _shown_spectrum(spectrum, band)
    faint = _FAINT_ENDS * (_TOP - low)
    low, high = low + min(faint, low), _TOP - faint
    notes += [
        f"It has waves from {scales.frequency(low, high, digits=2)}, "
        f"and noise of {spectrum.noise:.2%} of its peak.",
        f"The model has {fitted.shape[2]} nodes, {scales.text(dx, 1, 0)} apart, and steps of {scales.text(_DT, 0, 1)}.",
        f"It is fitted to {len(training)} windows of {scales.text(steps * _DT, 0, 1)}, and tested on "
        f"{len(held_back)} others of {scales.text(held_steps * _DT, 0, 1)}.",
    ]
    if unlike:
        notes.append(f"Windows left out because a source or a fault seems to act in them: {len(unlike)}.")
    starts = np.array([each.start / _STEP * _DT for each in held_back if each.record == 0])
    times, positions = records[0].shape
    held_back_times = np.column_stack([starts, starts + held_steps * _DT])
    return WaveRecord(
        training=fitted / peak,
        held_back=tested / peak,
        dx=dx,
        dt=_DT,
        scales=scales,
        band=(low, high),
        top=_TOP,
        cell=cell * dx,
        noise=float(noise / peak),
        rough_dispersion=dispersion / np.array([[dx], [_DT]]),
        image=_thinned(records[0]),
        image_extent=((positions - 1) * per_position, (times - 1) * per_time),
        image_start=-centre * per_position,
        origin=float(first.positions[0] + centre * first.dx) / scales.length,
        held_back_times=held_back_times if starts.size else np.full((1, 2), np.nan),
        spectrum=power[0],
        spectrum_extent=(power[1] / per_position, power[2] / per_time),
        notes=tuple(notes),
        original=tuple(measurements),
        traces=sampler.loudest_traces() / np.float32(peak),
        trace_step=_DT / _STEP,
    )


def _alike(measurements: Sequence[Measurement]) -> tuple[list[Array], list[str]]:
    """Repair the records, and cut them to one width."""
    first, records, notes = measurements[0], [], []
    for number, each in enumerate(measurements, 1):
        if np.isnan(each.dx) or each.u.shape[1] < FEWEST_POSITIONS:
            fault = (
                "its positions are not evenly spaced" if np.isnan(each.dx) else f"it has {each.u.shape[1]}"
            )
            raise SettingsError(
                f"{each.source}: windows need at least {FEWEST_POSITIONS} evenly spaced positions, and {fault}. "
                "Set data.method to auto."
            )
        if each.is_si != first.is_si or not np.allclose(
            [each.dx / first.dx, each.dt / first.dt], 1, rtol=1e-4
        ):
            raise SettingsError(
                f"{each.source} has other spacings than {first.source}. Records of one run share them."
            )
        own = list(each.notes)
        records.append(repaired(each.u, each.source, own))
        notes += [f"Record {number}: {' '.join(own)}"] if len(measurements) > 1 else own
    if len(widths := {u.shape[1] for u in records}) > 1:
        notes.append(f"Of each record, the first {min(widths):,} positions are used.")
    return [u[:, : min(widths)] for u in records], notes


def _in_space(
    records: list[Array], band: Band, source: str, notes: list[str]
) -> tuple[list[Array], int, float]:
    """Return the records at the model's nodes, the positions to a node, and the position midway along the nodes."""
    positions, cell = records[0].shape[1], np.pi / max(band.shortest, 1e-9)
    if positions < _FEWEST_CELLS * cell:
        raise SettingsError(
            f"{source} is too short, or holds no travelling wave: it spans {positions / cell / 2:.1f} of its "
            f"shortest wavelengths, and needs {_FEWEST_CELLS // 2}."
        )
    spacing = max(1, min(int(cell / _NODES_TO_A_CELL), positions // (3 * FEWEST_POSITIONS)))
    low_pass = (
        LowPass(1.15 * band.shortest, min(3 * cell, positions / 12)) if cell > 1.25 else LowPass(np.pi, 0.5)
    )
    places = np.arange(int(low_pass.reach), positions - int(low_pass.reach), spacing, dtype=float)
    if places.size > _MOST_NODES:
        energy = np.sum(
            [
                np.square(np.diff(u[:: len(u) // 2000 + 1, places.astype(int)], axis=0)).sum(0)
                for u in records
            ],
            axis=0,
        )
        places = places[np.convolve(energy, np.ones(_MOST_NODES), "valid").argmax() :][:_MOST_NODES]
        notes.append(f"The loudest stretch is used: positions {places[0] + 1:,.0f} to {places[-1] + 1:,.0f}.")
    matrix = low_pass.matrix(places, positions)
    return [np.ascontiguousarray((matrix @ u.T).T) for u in records], spacing, float(places.mean())


def _in_time(records: list[Array], band: Band, noise: float, notes: list[str]) -> tuple[_Sampler, float]:
    """Return the records at a few samples to a period, and the sd of the noise that is left."""
    period = 2 * np.pi / band.high
    low_pass = LowPass(0.9 * band.high, max(min(2 * period, min(map(len, records)) / 12), 6))
    spacing, smooth = period / _SAMPLES_TO_A_PERIOD, []
    for u in records:
        clean, left = denoised(
            low_pass.matrix(np.arange(0, len(u) - 1, spacing), len(u)) @ u, noise / spacing**0.5
        )
        smooth.append(clean)

    def still_share(order: int) -> float:
        parts = [np.diff(u, order) for u in smooth]
        return sum(len(u) * np.square(u.mean(axis=0)).sum() for u in parts) / sum(
            np.square(u).sum() for u in parts
        )

    # Sensors' offsets show best in the curvature, and a lasting displacement in the values.
    if as_rate := bool(still_share(0) > 0.4 or still_share(2) > 0.05):
        notes.append(
            "It has an offset or a drift, so its rate of change is used, which obeys the same equation."
        )
    return _Sampler(smooth, low_pass.reach / spacing + 1, as_rate), left * (_RATE_GAIN if as_rate else 1)


def _loud_windows(sampler: _Sampler, noise: float, source: str) -> tuple[int, list[_Window]]:
    """Return the steps of a window, and the windows that have waves. A short record gets short windows."""
    for periods in (2, 1.5, 1):
        windows = sampler.windows(steps := round(periods * _STEPS_TO_A_PERIOD))
        inner = slice(margin := sampler.records[0].shape[1] // 6, -margin)
        energy = np.array([np.square(sampler.cut(each, steps, 10)[:, inner]).mean() for each in windows])
        least = max(_QUIET * energy.max(initial=0), _ABOVE_NOISE * noise**2)
        loud = [each for each, own in zip(windows, energy, strict=True) if own > least]
        if len(loud) >= _USUAL_WINDOWS:
            break
    _require_enough(loud, source)
    return steps, loud


def _require_enough(windows: list[_Window], source: str) -> None:
    if len(windows) < _FEWEST_WINDOWS:
        raise SettingsError(
            f"{source} is too short, or holds no lasting wave: it has usable waves for {len(windows)} of its "
            f"shortest periods, and needs {_FEWEST_WINDOWS}."
        )


def _divided(windows: list[_Window], steps: int, source: str) -> tuple[list[_Window], list[_Window], int]:
    """Return windows to fit, windows to test on, and the steps of the latter: twice as many if there is room."""
    _require_enough(windows, source)
    span = steps * _STEP
    pairs = [
        i for i, (one, next_) in enumerate(pairwise(windows))
        if one.record == next_.record and next_.start - one.start < 1.5 * span
    ]  # fmt: skip
    count = min(max(len(windows) // 7, 2), _MOST_HELD_BACK)
    length = 2 if len(windows) >= _USUAL_WINDOWS and len(pairs) >= 3 * count else 1
    starts = pairs if length == 2 else range(len(windows))
    chosen = [starts[int((i + 0.6) * len(starts) / count)] for i in range(count)]
    taken = {i + offset for i in chosen for offset in range(length)}
    training = [each for i, each in enumerate(windows) if i not in taken]
    return _evenly(training, _MOST_TRAINING), [windows[i] for i in chosen], length * steps


def _evenly(windows: list[_Window], most: int) -> list[_Window]:
    return [windows[i] for i in np.unique(np.linspace(0, len(windows) - 1, most).round().astype(int))]


def _bonds(cell: float, nodes: int) -> int:
    return max(min(round(3 * cell), nodes // 6), 3)


def _rough_dispersion(fit: EquationFit, band: Band, spacing: int, source: str) -> Array:
    """Return k and ω, for each node and step, from zero to the band's end or to where ω stops rising."""
    k = np.linspace(max(band.longest, 0.15 * band.shortest), band.shortest, 40) * spacing
    squares = fit.omega_squared(k)
    if fit.unexplained > _MOST_UNEXPLAINED or (squares <= 0).mean() > 0.2:
        raise SettingsError(
            f"{source} does not look like waves: no wave equation explains more than "
            f"{max(1 - fit.unexplained, 0):.0%} of its acceleration. It may show diffusion, or noise."
            if fit.unexplained > _MOST_UNEXPLAINED
            else f"{source} does not look like waves: its patterns fade without oscillating, as in diffusion."
        )
    omega = np.sqrt(np.maximum.accumulate(np.maximum(squares, 0)))
    return np.array([np.append(0, k[omega > 0]), np.append(0, omega[omega > 0])])


def _shown_spectrum(spectrum: Spectrum, band: Band) -> tuple[Array, float, float]:
    """Return the spectrum of the rate of change about the band, in decibels, and its highest k and ω."""
    rows, columns = spectrum.omega <= 1.3 * band.high, spectrum.k <= 1.5 * band.shortest
    power = spectrum.power[rows][:, columns] * spectrum.omega[rows, None] ** 2
    for axis, size in enumerate(power.shape):
        power = np.maximum.reduceat(power, np.arange(0, size, math.ceil(size / _IMAGE_SIZE)), axis)
    decibels = 10 * np.log10(power / power.max() + 1e-6)
    return decibels.astype(np.float32), float(spectrum.k[columns][-1]), float(spectrum.omega[rows][-1])


def _thinned(u: Array) -> Array:
    """Average blocks of samples, down to the size of a picture."""
    for axis, size in enumerate(u.shape):
        starts = np.arange(0, size, math.ceil(size / (2 * _IMAGE_SIZE)))
        u = np.add.reduceat(u, starts, axis) / np.expand_dims(np.diff(starts, append=size), 1 - axis)
    return u.astype(np.float32)
