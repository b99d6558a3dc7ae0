"""Which wave to follow: ridges of coherence over frequency and slowness, found by dynamic programming.

A ridge is followed as a whole. So it stays on its wave even where the sensors are too far apart for it.
"""

from typing import NamedTuple

import numpy as np

from enor.data.records.sensors.plane_waves import Spectra
from enor.support.arrays import Array
from enor.support.compiling import compiled

_MOST_ROWS = 80  # of the image; neighbouring frequencies share one
_STEP = 0.004  # in ln slowness
_SHORTEST_PHASE, _LONGEST_PHASE = 0.5, 600.0  # along the whole line, at the highest frequency
_POINTS_TO_A_RADIAN = 4
_STEEPEST = 0.7  # by which d ln slowness / d ln ω may differ from a usual slope
_STIFFNESS = 0.2  # the coherence that a ridge loses by a slope that is 1 off
USUAL_SLOPES = (0.0, -0.5)  # of waves that do not disperse, and of bending waves


class Image(NamedTuple):
    omega: Array
    ln_slowness: Array
    coherence: Array  # (omega, slowness), from 0 to 1
    loudness: Array  # each frequency's share


class Ridge(NamedTuple):
    score: float
    ln_slowness: Array  # at each of the image's frequencies


def slowness_range(spectra: Spectra, duration: float) -> tuple[float, float]:
    """Return what the sensors can tell: a wave must cross the line in time, and not all at once."""
    length, top = float(np.ptp(spectra.distances, axis=1).max()), float(spectra.omega[-1])
    return _SHORTEST_PHASE / (top * length), min(duration, _LONGEST_PHASE / top) / length


def image_of(spectra: Spectra, slownesses: tuple[float, float], values: Array | None = None) -> Image:
    """Return the share of the weighted `values`, by default the data, that one wave of each slowness explains."""
    data = spectra.weights * spectra.values
    values = data if values is None else values
    ln_slowness = np.arange(np.log(slownesses[0]), np.log(slownesses[1]) + _STEP, _STEP)
    wanted = np.outer(spectra.omega, np.exp(ln_slowness))
    step = 1 / (_POINTS_TO_A_RADIAN * np.ptp(spectra.distances, axis=1).max())
    k = np.arange(0, wanted.max() + step, step)
    beams = np.zeros((spectra.omega.size, k.size))
    for shot, distances, is_live in zip(values, spectra.distances, spectra.is_live, strict=True):
        beams += np.abs(shot @ np.exp(-1j * np.outer(distances, k))) ** 2 / max(is_live.sum(), 1)
    explained = np.array([np.interp(own, k, beam) for own, beam in zip(wanted, beams, strict=True)])
    rows = np.arange(0, spectra.omega.size, -(-spectra.omega.size // _MOST_ROWS))
    total = np.add.reduceat(np.square(np.abs(data)).sum(axis=(0, 2)), rows)
    omega = np.add.reduceat(spectra.omega, rows) / np.diff(rows, append=spectra.omega.size)
    coherence = np.add.reduceat(explained, rows) / (total[:, None] + 1e-300)
    return Image(omega, ln_slowness, coherence, np.add.reduceat(spectra.loudness, rows))


def ridges_of(image: Image, count: int) -> list[Ridge]:
    """Return the best ridges that differ in the middle of the band, so many about each usual slope."""
    found = [ridge for slope in USUAL_SLOPES for ridge in _ridges_about(image, slope, count)]
    distinct: list[Ridge] = []
    for ridge in sorted(found, key=lambda each: -each.score):
        if all(np.abs(ridge.ln_slowness - other.ln_slowness).mean() > 3 * _STEP for other in distinct):
            distinct.append(ridge)
    return distinct


def best_coherence(spectra: Spectra, slownesses: tuple[float, float]) -> float:
    return max(ridge.score for ridge in straight_ridges(image_of(spectra, slownesses)))


def straight_ridges(image: Image) -> list[Ridge]:
    """Return the best line of each usual slope. An echo may bend the other ridges, but not these."""
    lines = []
    for slope in USUAL_SLOPES:
        coherence, rise = _sheared(image, slope)
        scores = image.loudness @ coherence
        lines.append(Ridge(float(scores.max()), image.ln_slowness[scores.argmax()] + rise))
    return lines


def _sheared(image: Image, slope: float) -> tuple[Array, Array]:
    """Return the coherence with lines of this slope made level, and the rise of such a line."""
    rise = slope * np.log(image.omega / image.omega[image.omega.size // 2])
    pairs = zip(rise, image.coherence, strict=True)
    return np.array(
        [np.interp(image.ln_slowness + own, image.ln_slowness, row, 0, 0) for own, row in pairs]
    ), rise


def _ridges_about(image: Image, slope: float, count: int) -> list[Ridge]:
    coherence, rise = _sheared(image, slope)
    steps = np.diff(np.log(image.omega))
    reaches = np.ceil(_STEEPEST * steps / _STEP).astype(np.int64)
    costs = _STIFFNESS * _STEP**2 / steps / steps.sum()
    gains, middle = coherence * image.loudness[:, None], int(np.searchsorted(np.cumsum(image.loudness), 0.5))
    below, from_below = _best_paths(gains[: middle + 1], reaches[:middle], costs[:middle])
    above, from_above = _best_paths(*(each[middle:][::-1].copy() for each in (gains, reaches, costs)))
    scores = below + above - gains[middle]

    ridges = []
    through = np.pad(gains[middle] + 1e-3 * scores, 1)
    peaks = np.flatnonzero((through[1:-1] > through[:-2]) & (through[1:-1] >= through[2:]))
    for peak in sorted(peaks, key=lambda place: -scores[place])[:count]:
        places = [*_path(from_below, int(peak))[::-1], *_path(from_above, int(peak))[1:]]
        ridges.append(Ridge(float(scores[peak]), image.ln_slowness[places] + rise))
    return ridges


def _path(origins: Array, end: int) -> list[int]:
    places = [end]
    for row in origins[::-1]:
        places.append(int(row[places[-1]]))
    return places


@compiled()
def _best_paths(gains: Array, reaches: Array, costs: Array) -> tuple[Array, Array]:
    """Return the best score of a path to each place of the last row, and where each of its steps came from."""
    rows, size = gains.shape
    scores, origins = gains[0].copy(), np.zeros((rows - 1, size), np.int64)
    for row in range(rows - 1):
        best = np.full(size, -np.inf)
        for place in range(size):
            for origin in range(max(place - reaches[row], 0), min(place + reaches[row] + 1, size)):
                score = scores[origin] - costs[row] * (place - origin) ** 2
                if score > best[place]:
                    best[place] = score
                    origins[row, place] = origin
        scores = best + gains[row + 1]
    return scores, origins
