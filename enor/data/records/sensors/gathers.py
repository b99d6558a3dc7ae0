"""The spectra of a line's shots: repeats stacked, and each with its distances from the source."""

from typing import NamedTuple

import numpy as np
import scipy  # which imports its slow parts when they are first used

from enor.data.records.sensors.band import Transform, smoothed
from enor.data.records.sensors.branch import best_coherence, slowness_range
from enor.data.records.sensors.channels import Line
from enor.data.records.sensors.plane_waves import Spectra
from enor.support.arrays import Array

_ONSET = 0.6  # of an envelope's peak
_NEAREST = 0.02  # of the line's length; a sensor at the source counts as this far from it


class Gathered(NamedTuple):
    spectra: Spectra
    has_origin: bool  # whether the distances count from where the waves might start


def gathered(line: Line, transform: Transform, starts: list[int], notes: list[str]) -> Gathered:
    repeats: dict[tuple[float | None, int], list[tuple[Array, Array]]] = {}
    for shot, start in zip(line.shots, starts, strict=True):
        values = np.zeros((transform.bins.size, line.positions.size), complex)
        values[:, shot.sensors] = transform.of(shot.u, start) * shot.ranges
        if shot.source_x is None:
            sides = {_direction(values, line.positions, transform): shot.sensors}
        else:
            offsets = line.positions[shot.sensors] - shot.source_x
            sides = {1: shot.sensors[offsets >= 0], -1: shot.sensors[offsets <= 0]}
        for direction, sensors in sides.items():
            if sensors.size > 1:
                is_live = np.isin(np.arange(line.positions.size), sensors)
                repeats.setdefault((shot.source_x, direction), []).append((values * is_live, is_live))

    stacks, distances, has_origin = [], [], True
    for (source_x, direction), shots in repeats.items():
        own, is_known = _distances(line.positions, source_x, direction)
        has_origin &= is_known
        # Repeats that have lost many channels between them would leave the stack few.
        is_live = np.all([live for _, live in shots], axis=0)
        alike = [shots] if is_live.sum() > max(0.7 * shots[0][1].sum(), 1) else [[each] for each in shots]
        stacks += [_stacked(group) for group in alike]
        distances += [own] * len(alike)
        if len(alike) < len(shots):
            notes.append(f"{len(shots)} repeats of one shot are stacked.")
    return Gathered(_weighted(transform.omega, np.array(stacks), np.array(distances)), has_origin)


def _weighted(omega: Array, values: Array, distances: Array) -> Spectra:
    """Weigh each sensor by one over its size about each frequency."""
    values = values / np.abs(values).max(axis=(1, 2), keepdims=True)
    sizes = np.sqrt(np.maximum(smoothed(np.abs(values) ** 2, omega, axis=1), 0))
    is_live = values.any(axis=1)
    weights = is_live[:, None] / (sizes + 1e-9 * sizes.max(axis=1, keepdims=True) + 1e-300)
    nearest = np.where(is_live, distances, np.inf).min(axis=1, keepdims=True)
    farthest = np.where(is_live, distances, 0).max(axis=1, keepdims=True)
    return Spectra(omega, values, weights, np.clip(distances, nearest, farthest))


def _direction(values: Array, positions: Array, transform: Transform) -> int:
    """Go by the order in which the waves arrive; for waves that never begin, by their phases."""
    is_live = values.any(axis=0)
    envelopes = np.abs(
        np.fft.ifft(
            values[:, is_live].conj() * scipy.signal.windows.hann(len(values))[:, None],
            8 * len(values),
            axis=0,
        )
    )
    is_loud = envelopes > _ONSET * envelopes.max(axis=0)
    order = scipy.stats.kendalltau(positions[is_live], is_loud.argmax(axis=0)).statistic
    if is_loud.mean() < 0.5 and abs(order) > 0.4:
        return int(np.sign(order))

    def coherence(direction: int) -> float:
        spectra = _weighted(transform.omega, values[None], _distances(positions, None, direction)[0][None])
        return best_coherence(spectra, slowness_range(spectra, transform.duration))

    return max((1, -1), key=coherence)


def _distances(positions: Array, source_x: float | None, direction: int) -> tuple[Array, bool]:
    """With no source, positions that are all ahead of zero may count from it."""
    distances, length = direction * (positions - (source_x or 0)), float(np.ptp(positions))
    if source_x is not None:
        return np.where(distances > 0, distances, _NEAREST * length), True
    if distances.min() > 0:
        return distances, True
    return distances - distances.min() + length, False


def _stacked(shots: list[tuple[Array, Array]]) -> Array:
    """Add repeats at each frequency in step with the first, whatever their trigger and their strength."""
    values = np.array([each for each, _ in shots]).swapaxes(0, 1) * np.all(
        [live for _, live in shots], axis=0
    )
    sizes = np.sqrt(np.square(np.abs(values)).sum(axis=(0, 1))) + 1e-300
    shares = np.linalg.svd(values / sizes, full_matrices=False)[0][..., 0]
    shares *= np.exp(-1j * np.angle(shares[:, :1]))
    return np.asarray((shares.conj()[..., None] * values).sum(axis=1))
