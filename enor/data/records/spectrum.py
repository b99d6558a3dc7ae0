"""A record's frequency–wavenumber spectrum, and the band in which it has waves.

Frequencies and wavenumbers here are in radians for each sample, so nothing depends on the units.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which imports its slow parts when they are first used
from scipy import fft
from scipy.ndimage import median_filter, uniform_filter1d

from enor.errors import SettingsError
from enor.support.arrays import Array

_LONGEST_PIECE = 2**23  # samples in one transform
_TAPER = 0.3
_ABOVE_NOISE, _BELOW_PEAK = 25, 3e-3  # in power: what a frequency's strongest wave must reach
_NEAR_NYQUIST = 0.8 * np.pi
_ALIASED_SHARE, _ON_THE_RIDGE = 0.1, 0.42  # shares of the energy


class Spectrum(NamedTuple):
    omega: Array
    k: Array
    power: Array  # (ω, k), of both directions together; white noise gives its variance

    @property
    def noise(self) -> float:
        """The sd of white noise, from the frequencies and wavenumbers that no wave reaches."""
        return float(np.sqrt(np.median(self.power[self.omega.size // 8 :]) / 0.84))


class Band(NamedTuple):
    low: float
    high: float
    shortest: float  # the highest wavenumber
    longest: float


def spectrum_of(records: Sequence[Array]) -> Spectrum:
    """Average over pieces of the records. Differences in time keep an offset or a drift from leaking."""
    positions = records[0].shape[1]
    times = min(min(map(len, records)) - 1, max(_LONGEST_PIECE // positions, 256))
    taper = np.outer(
        scipy.signal.windows.tukey(times, _TAPER), scipy.signal.windows.tukey(positions, _TAPER)
    ).astype(np.float32)
    shape, total, count = (fft.next_fast_len(times, True), 2 * fft.next_fast_len(positions // 2 + 1)), 0.0, 0
    for u in records:
        for start in np.linspace(0, len(u) - 1 - times, int(np.ceil((len(u) - 1) / times))).astype(int):
            piece = np.diff(u[start : start + times + 1], axis=0) * taper
            total, count = total + np.abs(fft.fft(fft.rfft(piece, shape[0], 0), shape[1], 1)) ** 2, count + 1
    omega, columns = 2 * np.pi * fft.rfftfreq(shape[0])[1:], np.arange(shape[1] // 2 + 1)
    power = np.asarray(total)[1:]
    scale = 2 * count * np.square(taper).sum() * (2 * np.sin(omega / 2)) ** 2
    return Spectrum(
        omega, 2 * np.pi * columns / shape[1], (power[:, columns] + power[:, -columns]) / scale[:, None]
    )


def band_of(spectrum: Spectrum, source: str) -> Band:
    """Follow each frequency's strongest wave from the peak, until it fades, drowns or meets a gap."""
    omega, k, power = spectrum
    strength, ridge = power.max(axis=1), k[median_filter(power.argmax(axis=1), 5, mode="nearest")]
    # Reflections make a comb of resonances, whose teeth belong to one band.
    clear = uniform_filter1d(strength, 3) > _ABOVE_NOISE * spectrum.noise**2
    if clear.sum() < 3:
        raise SettingsError(f"{source} shows no wave above its noise, at any frequency and wavenumber.")
    rate = uniform_filter1d(strength * omega**2, 3) * clear
    peak = int(np.where(ridge > 0, rate, 1e-6 * rate).argmax())
    loud = clear & (rate > _BELOW_PEAK * rate[peak])
    nearby = np.abs(k - ridge[loud, None]) <= 2.5 * k[1] + 0.15 * ridge[loud, None]
    if (
        np.average((power[loud] * nearby).sum(axis=1) / power[loud].sum(axis=1), weights=rate[loud])
        < _ON_THE_RIDGE
    ):
        raise SettingsError(
            f"{source} does not look like waves: a frequency has no wavelength of its own. "
            "It may show diffusion, or noise."
        )
    if rate[omega > _NEAR_NYQUIST].sum() > _ALIASED_SHARE / 2 * rate.sum():
        raise SettingsError(
            f"{source} is aliased in time: its waves have under three samples to a period. Sample it faster."
        )
    high, shortest = _last_of_branch(loud & (omega < _NEAR_NYQUIST), ridge, peak, k[1])
    _require_no_folding(source, ridge, rate * loud, k[1])
    present = np.flatnonzero(
        (clear & (uniform_filter1d(strength, 3) > _BELOW_PEAK * strength[peak]))[: peak + 1]
    )
    gaps = np.flatnonzero(np.diff(present) > max(3, 0.15 * peak))
    low = int(present[gaps[-1] + 1 if gaps.size else 0]) if present.size else peak
    return Band(float(omega[low]), float(omega[high]), shortest, float(ridge[low]))


def _last_of_branch(loud: Array, ridge: Array, peak: int, resolution: float) -> tuple[int, float]:
    """Return the last frequency of the branch through the peak, on which k rises with ω, and its highest k."""
    last, highest = peak, ridge[peak]
    for index in np.flatnonzero(loud[peak:]) + peak:
        if index - last > max(2, 0.08 * last):
            break
        if (
            0.9 * highest - resolution
            <= ridge[index]
            <= 1.3 * highest * index / max(last, 1) + 2 * resolution
        ):
            last, highest = int(index), max(highest, ridge[index])
    return last, float(highest)


def _require_no_folding(source: str, ridge: Array, energy: Array, resolution: float) -> None:
    """Refuse waves whose k falls as ω rises, which is how those shorter than two spacings appear."""
    highest = np.maximum.accumulate(np.where(energy > 0, ridge, 0))
    starts_folded = ridge[np.argmax(energy > 0)] == highest[-1]
    folded = (ridge < 0.85 * highest - 2 * resolution) & ((highest > _NEAR_NYQUIST) | starts_folded)
    if energy[folded].sum() > _ALIASED_SHARE * energy.sum():
        raise SettingsError(
            f"{source} is aliased in space: its waves have under two positions to a wavelength. "
            "Measure at closer positions, or filter out the high frequencies."
        )
