"""Spectra at sensors, and the plane waves U = gain · r^(−p) · (A e^(ikr) + B e^(−ikr)) that explain them."""

from typing import NamedTuple

import numpy as np

from enor.data.records.sensors.band import smoothed
from enor.support.arrays import Array

_RIDGE = 1e-6  # keeps a wave and its echo apart at frequencies where the sensors cannot
_MOST_E_FOLDINGS = 60


class Spectra(NamedTuple):
    """The waves of each shot travel towards greater distances. A missing channel has the weight 0."""

    omega: Array
    values: Array  # (shots, frequencies, sensors), for waves exp(i(kr − ωt))
    weights: Array  # the same shape: one over the expected misfit
    distances: Array  # (shots, sensors), from the source
    spreading: float = 0.0  # p
    has_echo: bool = False

    @property
    def is_live(self) -> Array:
        """Which sensors each shot has, shape (shots, sensors)."""
        return np.asarray((self.weights > 0).any(axis=1))

    @property
    def freedom(self) -> int:
        """How many complex values are left at each frequency, once the amplitudes are fitted."""
        return int(np.maximum(self.is_live.sum(axis=1) - 1 - self.has_echo, 0).sum())

    @property
    def loudness(self) -> Array:
        """Each frequency's share of the amplitude. The wave to follow is the one that is loud."""
        squares = np.square(np.abs(self.values)) * self.is_live[:, None]
        sizes = np.sqrt(
            smoothed((squares / (squares.sum(axis=1, keepdims=True) + 1e-300)).sum(axis=(0, 2)), self.omega)
        )
        return np.asarray(sizes / sizes.sum())

    def within(self, frequencies: slice) -> "Spectra":
        return self._replace(
            omega=self.omega[frequencies],
            values=self.values[:, frequencies],
            weights=self.weights[:, frequencies],
        )

    def with_reversed(self, sensors: Array) -> "Spectra":
        values = self.values.copy()
        values[..., sensors] *= -1
        return self._replace(values=values)

    def without(self, sensors: Array) -> "Spectra":
        weights = self.weights.copy()
        weights[..., sensors] = 0
        return self._replace(weights=weights)


class PlaneWaves:
    """The waves of given k that fit the spectra best. All that it holds is weighted, unless it says otherwise."""

    def __init__(self, spectra: Spectra, k: Array, ln_gains: Array, delays: Array | float = 0.0) -> None:
        """`delays` are the distances by which each sensor seems farther away."""
        distances = (spectra.distances + delays)[:, None, :]
        nearest, farthest = distances.min(axis=-1, keepdims=True), distances.max(axis=-1, keepdims=True)
        paths = np.stack([distances - nearest, farthest - distances][: 1 + spectra.has_echo], axis=-1)
        k = k.real + 1j * np.clip(k.imag, 0, _MOST_E_FOLDINGS / paths.max())
        sizes = np.exp(ln_gains) * spectra.distances[:, None, :] ** -spectra.spreading
        self._shapes = sizes[..., None] * np.exp(1j * k[:, None, None] * paths)
        self._basis = spectra.weights[..., None] * self._shapes

        adjoint = self._basis.conj().swapaxes(-1, -2)
        normal = adjoint @ self._basis
        self._solution = np.linalg.solve(
            normal + (_RIDGE * normal.real + 1e-200) * np.eye(paths.shape[-1]), adjoint
        )
        data = spectra.weights * spectra.values
        self._amplitudes = self._solution @ data[..., None]

        each_way = self._basis * self._amplitudes.swapaxes(-1, -2)
        self.waves = each_way.sum(axis=-1)
        self.residuals = data - self.waves
        self.by_wavenumber = self.unexplained(1j * (each_way * paths).sum(axis=-1))  # ∂ waves / ∂k
        self.by_delay = 1j * k[:, None] * (each_way @ np.array([1, -1])[: paths.shape[-1]])

    def at_sensors(self) -> Array:
        """Return the waves without weights, also at sensors that took no part in the fit."""
        return np.asarray((self._shapes @ self._amplitudes)[..., 0])

    def unexplained(self, values: Array) -> Array:
        """Return the part of some values that no choice of the amplitudes can make."""
        return np.asarray(values - (self._basis @ (self._solution @ values[..., None]))[..., 0])

    def overlap(self, first: Array, second: Array) -> Array:
        """Return the products of the unexplained parts of two changes, for each pair of sensors that make them."""
        sensors = first.shape[-1]
        left = (first.conj()[..., None] * self._basis).swapaxes(-1, -2).reshape(-1, sensors)
        right = (self._solution * second[..., None, :]).reshape(-1, sensors)
        return np.asarray((np.diag((first.conj() * second).sum(axis=(0, 1))) - left.T @ right).real)


def power(values: Array) -> Array:
    """Return the sum of squares at each frequency."""
    return np.asarray((values.real**2 + values.imag**2).sum(axis=(0, 2)))
