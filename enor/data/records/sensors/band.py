"""The time and the frequencies at which the sensors have waves, and their spectra there.

Frequencies are in radians for each sample, so nothing depends on the units.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which imports its slow parts when they are first used
from scipy import fft

from enor.errors import SettingsError
from enor.support.arrays import Array

_POINTS = 400  # of the smoothed spectrum, evenly spaced in ln ω
_SMOOTHING, _FEWEST_SMOOTHED = 0.08, 3  # to each side: in ln ω, and in frequencies of the transform
_BELOW_PEAK = 2e-3  # in power
_ROUNDING = 1e-15  # of the whole power; the noise of a simulated record may come out below zero
_HIGHEST, _WIDEST = 0.8 * np.pi, 25  # a frequency; and the band's ends, as a ratio
_QUIET, _ABOVE_NOISE, _MARGIN = 1e-4, 3, 0.15  # of the envelope's power; and of the loud stretch's duration
_TAPER = 0.1
_FEWEST_FREQUENCIES, _MOST_FREQUENCIES = 40, 400


class Transform(NamedTuple):
    """How a shot's traces become spectra, and back."""

    duration: int  # the samples that are used
    size: int  # of the transform
    bins: Array  # those in the band

    @property
    def omega(self) -> Array:
        return np.asarray(2 * np.pi * self.bins / self.size)

    def of(self, u: Array, start: int) -> Array:
        return np.asarray(_spectrum(u[start : start + self.duration], self.size)[self.bins - 1])


def loud_band(shots: Sequence[Array], source: str) -> tuple[float, float]:
    """Return the frequencies about the loudest one at which most sensors stand clear of their noise."""
    times = min(map(len, shots))
    powers = np.hstack([np.abs(_spectrum(u[:times], times)) ** 2 for u in shots])
    powers /= powers.sum(axis=0)
    bins = np.geomspace(2, _HIGHEST * times / (2 * np.pi), _POINTS)
    smooth = _about(powers, bins)
    noise = np.quantile(
        scipy.ndimage.uniform_filter1d(powers, max(len(powers) // 16, 1), axis=0), 0.2, axis=0
    )
    channels = powers.shape[1]
    is_clear = np.quantile(smooth / np.maximum(noise, _ROUNDING), 0.4, axis=1) > max(2.5, 16 / channels)
    strength = smooth.mean(axis=1)
    if is_clear.sum() < 5:
        raise SettingsError(f"{source} shows no wave above its noise, at any frequency.")
    # Power for each octave, so that a slow drift is not taken for the wave.
    peak = int((strength * bins * is_clear).argmax())
    low, high = stretch_about(is_clear & (strength > _BELOW_PEAK * strength[peak]), peak)
    low = max(low, int(np.searchsorted(bins, bins[high - 1] / _WIDEST)))
    return float(2 * np.pi * bins[low] / times), float(2 * np.pi * bins[high - 1] / times)


def transform_for(shots: Sequence[Array], band: tuple[float, float]) -> tuple[Transform, list[int]]:
    """Return a transform that is long enough for the waves of every shot, and where it starts in each."""
    stretches = [_loud_stretch(u, band) for u in shots]
    fewest, most = (
        int(n * 2 * np.pi / (band[1] - band[0])) for n in (_FEWEST_FREQUENCIES, _MOST_FREQUENCIES)
    )
    duration = min(max(fewest, *(stop - start for start, stop in stretches)), most, *map(len, shots))
    starts = [_start(u, *stretch, duration) for u, stretch in zip(shots, stretches, strict=True)]
    size = fft.next_fast_len(max(duration, min(fewest, 8 * duration)), real=True)
    first, last = (end * size / (2 * np.pi) for end in band)
    return Transform(duration, size, np.arange(max(round(first), 1), min(round(last), size // 2) + 1)), starts


def stretch_about(passes: Array, place: int) -> tuple[int, int]:
    """Return the start and the stop of the unbroken run about a place. Single failures do not break it."""
    fails = np.flatnonzero(~scipy.ndimage.median_filter(passes, 5, mode="nearest"))
    return int(fails[fails < place].max(initial=-1)) + 1, int(fails[fails > place].min(initial=passes.size))


def smoothed(values: Array, omega: Array, axis: int = 0) -> Array:
    """Average over the neighbouring frequencies, more of them where they are many."""
    return np.asarray(
        scipy.ndimage.uniform_filter1d(values, max(omega.size // 10, 5) | 1, axis=axis, mode="reflect")
    )


def _start(u: Array, start: int, stop: int, duration: int) -> int:
    """Centre a longer duration on the loud stretch. A shorter one begins just before the waves grow loud."""
    if stop - start > duration:
        energy = np.cumsum(np.square(np.diff(u[start:stop], axis=0)).sum(axis=1))
        ahead = energy[duration // 2 :] - energy[: -(duration // 2)]
        start += int((ahead > 0.9 * ahead.max()).argmax())
        stop = start + duration
    return int(np.clip((start + stop - duration) // 2, 0, len(u) - duration))


def _spectrum(u: Array, size: int) -> Array:
    """Return all frequencies but zero. Differences in time keep an offset or a drift from leaking."""
    steps = np.diff(u, axis=0, prepend=u[:1]) * _taper(len(u))[:, None]
    difference = 1 - np.exp(-2j * np.pi * fft.rfftfreq(size)[1:])
    return np.asarray(fft.rfft(steps, size, axis=0)[1:] / difference[:, None]).conj()


def _taper(times: int) -> Array:
    """A record may begin with its trigger, so only its end fades."""
    return np.append(np.ones(times // 2), scipy.signal.windows.tukey(times, 2 * _TAPER)[times // 2 :])


def _about(powers: Array, bins: Array) -> Array:
    reach = np.maximum(_SMOOTHING * bins, _FEWEST_SMOOTHED)
    first, last = (np.clip(np.rint(bins + side * reach).astype(int), 1, len(powers)) for side in (-1, 1))
    sums = np.vstack([np.zeros(powers.shape[1]), np.cumsum(powers[::-1], axis=0)])[::-1]
    return np.asarray((sums[first - 1] - sums[last]) / (last - first + 1)[:, None])


def _loud_stretch(u: Array, band: tuple[float, float]) -> tuple[int, int]:
    size = fft.next_fast_len(2 * len(u))
    omega = 2 * np.pi * fft.rfftfreq(size)[1:]
    inside = np.flatnonzero((band[0] <= omega) & (omega <= band[1]))
    # The band alone, moved down to zero, has the same envelope in far fewer samples.
    passed = _spectrum(u, size)[inside].conj() * scipy.signal.windows.tukey(inside.size + 2, 0.3)[1:-1, None]
    points = 2 * inside.size
    envelopes = np.abs(fft.ifft(passed, points, axis=0)[: -(-points * len(u) // size)]) ** 2
    envelope = scipy.ndimage.uniform_filter1d((envelopes / envelopes.max(axis=0)).mean(axis=1), 9)
    floor = np.quantile(envelope, 0.25)
    loud = np.flatnonzero(envelope > max(_ABOVE_NOISE * floor, _QUIET * envelope.max()))
    if floor > 0.1 * envelope.max():  # waves that never end
        return 0, len(u)
    start, stop = loud[[0, -1]] * size / points
    margin = _MARGIN * (stop - start)
    return max(int(start - margin), 0), min(int(stop + 2 * margin) + 2, len(u))
