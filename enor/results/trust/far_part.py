"""A forecast of the far part of a record from its near part. It shows a wrong speed that short windows hide.

The record is cut into stretches. In each, the waves of either direction are told apart by the model's k(ω).
Those of one stretch are then carried to another by each member's k(ω), in one narrow band at a time.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.integrate import cumulative_trapezoid

from enor.data.records import WaveRecord
from enor.prediction.scores import Ensemble, scores_of
from enor.support.arrays import Array

_STRETCHES = (4, 8, 16)  # the shorter ones serve a record that ends before its waves have gone far
_BANDS = 9
_OVERLAP = 0.35  # the sd of a band, over the distance between two
_RESOLVED = 12  # the least sd of a band, times the record's duration
_SLOWEST = 0.02  # of the fastest speed; it stands for none, beyond a kernel's band stop
_RIDGE = 1e-4  # keeps the two directions apart where a stretch is far shorter than the wave
_TAPER = 6  # times at each end
_MOST_MEMBERS = 100


class Crossing(NamedTuple):
    """How the waves of one narrow band went from one stretch to another, against the model's forecast.

    Its scores are NaN if no such wave crossed within the record's time.
    """

    omega: float
    speed_error: float = np.nan  # of the model's group velocity, relatively
    gain: float = np.nan  # the amplitude that arrives, over the forecast one
    crps: float = np.nan  # relative
    coverage: float = np.nan


class _Path(NamedTuple):
    stretch: float  # the length of that at either end
    distance: float
    sent: Array  # the spectrum at its start
    arrived: Array
    is_seen: Array  # the times at which what arrives has been seen to start


def crossings(record: WaveRecord, omega: Array, velocities: Array) -> list[Crossing]:
    """Test the members' group `velocities`, shape (members, omega), across the record's band."""
    forecast = _Forecast(record, omega, velocities[:_MOST_MEMBERS])
    centres = np.linspace(*record.band, _BANDS)
    return [forecast.crossing(float(centre), _OVERLAP * (centres[1] - centres[0])) for centre in centres]


class _Forecast:
    def __init__(self, record: WaveRecord, omega: Array, velocities: Array) -> None:
        traces = record.traces
        assert traces is not None
        self._size = fft.next_fast_len(3 * len(traces))
        self._times = record.trace_step * np.arange(len(traces))
        self._omega = 2 * np.pi * fft.rfftfreq(self._size, record.trace_step)
        slowness = 1 / np.maximum(velocities, _SLOWEST * velocities.max() + 1e-12)
        wavenumbers = cumulative_trapezoid(slowness, omega, initial=0)
        self._members_k = np.array([np.interp(self._omega, omega, k) for k in wavenumbers])
        self._k = np.median(self._members_k, axis=0)
        self._slowness = np.interp(self._omega, omega, np.median(slowness, axis=0))
        spectra = fft.rfft(_tapered(traces), self._size, axis=0)
        lengths = (max(traces.shape[1] // count, 2) for count in _STRETCHES)
        self._amplitudes = {
            nodes * record.dx: _both_ways(spectra, nodes, record.dx, self._k) for nodes in lengths
        }

    def crossing(self, centre: float, width: float) -> Crossing:
        width = max(width, _RESOLVED / self._times[-1])
        slowness = float(np.interp(centre, self._omega, self._slowness))
        path = max(self._paths(centre, width, slowness), key=self._leverage)
        if self._leverage(path) == 0:
            return Crossing(centre)

        # A delay multiplies the spectrum by about 1 − i · delay · (ω − centre).
        carried = self._carried(path, self._k)
        shapes = self._in_time(np.array([carried, carried * (self._omega - centre)]), path).T
        observed = self._in_time(path.arrived, path)
        gain, slope = np.linalg.lstsq(shapes, observed, rcond=None)[0]
        if gain == 0:
            return Crossing(centre)
        members = Ensemble(self._in_time(self._carried(path, self._members_k), path).real)
        # The members have no noise, so their band is asked to hold the wave without it.
        without_noise = (shapes @ [gain, slope]).real
        return Crossing(
            centre,
            speed_error=float(-(slope / gain).imag / (slowness * path.distance)),
            gain=float(abs(gain)),
            crps=float(scores_of("packet", members, observed.real)["packet_relative_crps"]),
            coverage=float(scores_of("packet", members, without_noise)["packet_coverage"]),
        )

    def _paths(self, centre: float, width: float, slowness: float) -> Iterator[_Path]:
        """Yield the way from each stretch to each other, for the waves of one band."""
        passed = np.exp(-(((self._omega - centre) / width) ** 2) / 2)
        for stretch, amplitudes in self._amplitudes.items():
            # Near either end of the record's time, a stretch has seen only a part of a wave.
            margin = slowness * stretch / 2 + 1 / width
            for near, far in permutations(range(len(amplitudes)), 2):
                distance = abs(far - near) * stretch
                sent, arrived = amplitudes[[near, far], int(far < near)] * passed
                is_seen = (distance * slowness + margin <= self._times) & (
                    self._times <= self._times[-1] - margin
                )
                yield _Path(stretch, distance, sent, arrived, is_seen)

    def _leverage(self, path: _Path) -> float:
        """A loud wave on a long way between long stretches tells the most."""
        forecast = self._in_time(self._carried(path, self._k), path)
        return float(np.square(np.abs(forecast)).sum() * (path.distance * path.stretch) ** 2)

    def _carried(self, path: _Path, k: Array) -> Array:
        return np.asarray(path.sent * np.exp(-1j * k * path.distance))

    def _in_time(self, spectra: Array, path: _Path) -> Array:
        """Return the analytic signal at the times that can be compared."""
        return np.asarray(fft.ifft(spectra, self._size))[..., np.flatnonzero(path.is_seen)]


def _tapered(traces: Array) -> Array:
    times = np.arange(len(traces))
    from_end = np.minimum(times, times[::-1]) + 0.5
    return np.asarray(traces * np.sin(np.pi / 2 * np.minimum(from_end / _TAPER, 1))[:, None] ** 2)


def _both_ways(spectra: Array, nodes: int, dx: float, k: Array) -> Array:
    """Fit a rightward and a leftward wave about each stretch's centre, shape (stretches, 2, frequencies)."""
    count = spectra.shape[1] // nodes
    parts = spectra[:, : nodes * count].reshape(k.size, count, nodes)
    phases = np.outer(k, dx * (np.arange(nodes) - (nodes - 1) / 2))
    waves = np.stack([np.exp(-1j * phases), np.exp(1j * phases)], axis=-1)
    normal = np.einsum("fxa,fxb->fab", waves.conj(), waves) + _RIDGE * nodes * np.eye(2)
    return np.asarray(np.linalg.solve(normal, np.einsum("fxa,fsx->fas", waves.conj(), parts)).T)
