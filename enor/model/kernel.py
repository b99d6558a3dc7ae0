"""The Bernstein kernel K(z) = Σ C_m B_m(|z|/δ) / δ³, its constraints and its dispersion."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from enor.microscale.dispersion import LongWave
from enor.model.grid import Grid
from enor.model.symbol import bond_symbols
from enor.support.arrays import Array

_WAVENUMBERS_PER_BOND = 50


@dataclass(frozen=True)
class NonlocalModel:
    """The forward model: all kernels of degree M that match the material's c₀ and R.

    The two constraints fix the last two coefficients, so a kernel is given by the M − 1 `free`
    ones. With no `long_wave`, all M + 1 are free. Methods accept leading axes.
    A bond's `weight` is K(j Δx) Δx, for j = 1 … bonds.
    """

    grid: Grid
    degree: int
    long_wave: LongWave | None
    unit: float = 1.0  # the size of a coefficient, relative to those of the paper's bars

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker then keeps one copy, with its tables, for all tasks.
        return shared_model, (self.grid, self.degree, self.long_wave, self.unit)

    @property
    def free_count(self) -> int:
        return self.degree + (1 if self.long_wave is None else -1)

    @cached_property
    def bond_lengths(self) -> Array:
        return self.grid.dx * np.arange(1, self.grid.bonds + 1)

    @cached_property
    def basis(self) -> Array:
        """Bond weights per unit of each coefficient, shape (M + 1, bonds)."""
        m = np.arange(self.degree + 1)[:, None]
        z = np.arange(1, self.grid.bonds + 1) / self.grid.bonds
        binomial = np.array([[float(math.comb(self.degree, i))] for i in range(self.degree + 1)])
        return binomial * z**m * (1 - z) ** (self.degree - m) * self.grid.dx / self.grid.horizon**3

    @cached_property
    def elimination(self) -> tuple[Array, Array]:
        """The matrix and offset of the map from the free coefficients to all of them."""
        if self.long_wave is None:
            return np.eye(self.free_count), np.zeros(self.free_count)
        speed, curvature = self.long_wave
        # The factor 2 counts the bonds on both sides.
        moments = 2 * self.basis @ self.bond_lengths[:, None] ** np.array([2, 4])
        targets = np.array([2 * speed**2, -8 * speed**3 * curvature])
        inverse = np.linalg.inv(moments[-2:])
        matrix = np.hstack([np.eye(self.free_count), -moments[:-2] @ inverse])
        return matrix, np.concatenate([np.zeros(self.free_count), targets @ inverse])

    def coefficients(self, free: Array) -> Array:
        """Return all M + 1 coefficients, from the M − 1 free ones."""
        matrix, offset = self.elimination
        return free @ matrix + offset

    def weights(self, free: Array) -> Array:
        """Return the weight of each bond length, from the free coefficients."""
        return self.coefficients(free) @ self.basis

    @cached_property
    def wavenumbers(self) -> Array:
        """The wavenumbers from 0 to the grid's limit π/Δx."""
        return np.linspace(0, np.pi / self.grid.dx, _WAVENUMBERS_PER_BOND * self.grid.bonds + 1)

    @cached_property
    def _bond_stiffness(self) -> Array:
        return bond_symbols(self.bond_lengths, self.wavenumbers)

    def omega_squared(self, weights: Array) -> Array:
        """Return ω²(k) at `wavenumbers`."""
        return weights @ self._bond_stiffness

    def is_stable(self, free: Array) -> bool:
        """Tell whether every wave on the grid oscillates, and slowly enough for the time step."""
        omega_squared = self.omega_squared(self.weights(free))[1:]
        return bool(omega_squared.min() > 0 and omega_squared.max() * self.grid.dt**2 < 4)

    def pass_band(self, weights: Array) -> tuple[Array, Array]:
        """Return ascending ω and its group velocity for one stable kernel, from 0 to the band stop.

        The band stop, the last ω, is the first maximum of ω(k).
        """
        omega = np.sqrt(np.maximum(self.omega_squared(weights), 0))
        falling = np.flatnonzero(np.diff(omega) <= 0)
        # A realisation may be stable on a short bar though its longest waves do not oscillate.
        top = max(int(falling[0]), 1) if falling.size else omega.size - 1
        sines = np.sin(np.outer(self.wavenumbers[1:top], self.bond_lengths))
        velocity = sines @ (weights * self.bond_lengths) / omega[1:top]
        return omega[: top + 1], np.concatenate([[self.long_wave_of(weights).speed], velocity, [0.0]])

    def long_wave_of(self, weights: Array) -> LongWave:
        """Return a kernel's c₀ and R, which are the material's if that is known."""
        if self.long_wave is not None:
            return self.long_wave
        speed = math.sqrt(max(weights @ self.bond_lengths**2, 1e-100))
        return LongWave(speed, float(-(weights @ self.bond_lengths**4) / (4 * speed**3)))

    def band_stop(self, weights: Array) -> float:
        return float(self.pass_band(weights)[0][-1])


@lru_cache(maxsize=64)
def shared_model(grid: Grid, degree: int, long_wave: LongWave | None, unit: float) -> NonlocalModel:
    return NonlocalModel(grid, degree, long_wave, unit)
