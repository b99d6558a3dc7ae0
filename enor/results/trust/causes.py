"""What a record itself shows of why a model misses its waves."""

import numpy as np
from scipy import fft
from scipy.signal import find_peaks
from scipy.signal.windows import hann, tukey

from enor.data.records import WaveRecord
from enor.results.trust.far_part import Crossing
from enor.support.arrays import Array

_PADDING = 8  # of a spectrum
_FLAT_TAPER = 0.2
_SECOND_MODE = 0.08  # over the first one's amplitude; the taper's own side lobes reach 0.03
_FADED = 0.85  # of the amplitude
_FEW_WAVELENGTHS = 5
_STANDS_OUT = 5  # a misfit over that on both sides of it


def causes(record: WaveRecord, tests: list[Crossing], has_wrong_speeds: bool) -> list[str]:
    """Name what breaks the model's assumptions, with what helps."""
    found = []
    misfit = _misfit_along(record)
    if (place := _source_place(misfit)) is not None:
        found.append(
            f"A force, a faulty sensor or a joint seems to act inside the record, {place:.0%} of the way along. "
            "Give the positions on one side of it."
        )
    elif _second_mode(record) > _SECOND_MODE:
        found.append(
            "The record has several modes at one frequency, and the model has one. Keep one ridge of its spectrum."
        )
    else:
        gains = [test.gain for test in tests if np.isfinite(test.gain)]
        if gains and (gain := np.median(gains)) < _FADED:
            found.append(
                f"The waves fade to {gain:.0%} on the way, by loss, spreading or scattering, and a kernel has no loss."
            )
    if has_wrong_speeds and (count := _wavelengths(record)) < _FEW_WAVELENGTHS:
        found.append(
            f"The record spans too few wavelengths, {count:.1f} at mid-band. Measure a longer stretch."
        )
    return found


def _source_place(misfit: Array) -> float | None:
    """Return how far along the record the equation fails at one place alone, if it does."""
    peak, reach = int(np.nanargmax(misfit)), max(misfit.size // 12, 2)
    sides = [misfit[: max(peak - reach, 0)][-2 * reach :], misfit[peak + reach :][: 2 * reach]]
    sides = [side[np.isfinite(side)] for side in sides]
    if not all(side.size for side in sides) or misfit[peak] < _STANDS_OUT * max(map(np.median, sides)):
        return None
    return peak / (misfit.size - 1)


def _second_mode(record: WaveRecord) -> float:
    """Return the amplitude of a second ridge in the spectrum, over the first's, where it shows best.

    A wave that the record cuts off, in time or in space, has side lobes across one axis. A mode shows across both.
    """
    traces = _traces(record)
    times, nodes = traces.shape
    omega = 2 * np.pi * fft.rfftfreq(times, record.trace_step)
    rows = fft.rfft(traces * np.outer(tukey(times, _FLAT_TAPER), hann(nodes)), axis=0)
    in_band = (record.band[0] <= omega) & (omega <= record.band[1])

    k = 2 * np.pi * fft.rfftfreq(nodes, record.dx)
    columns = fft.rfft(traces * np.outer(hann(times), tukey(nodes, _FLAT_TAPER)), axis=1).T
    longest, shortest = np.interp(record.band, *record.rough_dispersion[::-1])
    return min(_second_peak(rows[in_band]), _second_peak(columns[(longest <= k) & (k <= shortest)]))


def _second_peak(signals: Array) -> float:
    """Return the upper quartile of each spectrum's second peak over its first, among waves of one direction."""
    shares = []
    for signal in signals:
        spectrum = np.abs(fft.fft(signal, _PADDING * signal.size))
        one_way = max(np.array_split(spectrum, 2), key=np.max)
        peaks = np.sort(one_way[find_peaks(one_way)[0]])
        shares.append(peaks[-2] / peaks[-1] if peaks.size > 1 else 0)
    return float(np.quantile(shares, 0.75)) if shares else 0.0


def _misfit_along(record: WaveRecord) -> Array:
    """Return at each node the power of what no wave equation explains, over the mean power of the acceleration.

    It is NaN within a horizon of either end.
    """
    u = _traces(record)
    nodes = u.shape[1]
    bonds = max(min(round(2 * record.cell / record.dx), nodes // 6), 2)
    now, inner = u[1:-1], slice(bonds, nodes - bonds)
    acceleration = np.diff(u, 2, axis=0)[:, inner]
    pulls = np.array(
        [
            (np.roll(now, j, axis=1) + np.roll(now, -j, axis=1) - 2 * now)[:, inner]
            for j in range(1, bonds + 1)
        ]
    )
    weights = np.linalg.lstsq(pulls.reshape(bonds, -1).T, acceleration.ravel(), rcond=1e-3)[0]
    misfit = np.square(acceleration - np.tensordot(weights, pulls, 1)).mean(axis=0)
    return np.pad(misfit / np.square(acceleration).mean(), bonds, constant_values=np.nan)


def _wavelengths(record: WaveRecord) -> float:
    """Return how many wavelengths the record spans, at the middle of its band."""
    k, omega = record.rough_dispersion
    return float(np.interp(np.mean(record.band), omega, k) * record.length / (2 * np.pi))


def _traces(record: WaveRecord) -> Array:
    assert record.traces is not None
    return record.traces.astype(float)
