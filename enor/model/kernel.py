"""The Bernstein kernel K(z) = Σ C_m B_m(|z|/δ) / δ³, its constraints and its dispersion."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from enor.microscale.dispersion import LongWave
from enor.model.damping import BANDS, Damping
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.symbol import bond_symbols
from enor.support.arrays import Array

_WAVENUMBERS_PER_BOND = 50


@dataclass(frozen=True)
class NonlocalModel:
    """The forward model: all kernels of degree M that match the material's c₀ and R.

    The two constraints fix the last two coefficients, so a kernel is given by the M − 1 `free`
    ones. With no `long_wave`, all M + 1 are free. Methods accept leading axes.
    With `damping`, its coefficients follow the kernel's among the free ones.
    A bond's `weight` is K(j Δx) Δx, for j = 1 … bonds.
    """

    grid: Grid
    degree: int
    long_wave: LongWave | None
    unit: float = 1.0  # the size of a coefficient, relative to those of the paper's bars
    damping: Damping | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker then keeps one copy, with its tables, for all tasks.
        return shared_model, (self.grid, self.degree, self.long_wave, self.unit, self.damping)

    @property
    def kernel_count(self) -> int:
        """How many of the free coefficients are those of K."""
        return self.degree + (1 if self.long_wave is None else -1)

    @property
    def damping_names(self) -> list[str]:
        """The names under which the others are stored."""
        return [f"damping_{band}" for band in range(1, BANDS + 1)] if self.damping else []

    @property
    def free_count(self) -> int:
        return self.kernel_count + len(self.damping_names)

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
            return np.eye(self.free_count, self.kernel_count), np.zeros(self.kernel_count)
        speed, curvature = self.long_wave
        # The factor 2 counts the bonds on both sides.
        moments = 2 * self.basis @ self.bond_lengths[:, None] ** np.array([2, 4])
        targets = np.array([2 * speed**2, -8 * speed**3 * curvature])
        inverse = np.linalg.inv(moments[-2:])
        matrix = np.zeros((self.free_count, self.degree + 1))
        matrix[: self.kernel_count] = np.hstack([np.eye(self.kernel_count), -moments[:-2] @ inverse])
        return matrix, np.concatenate([np.zeros(self.kernel_count), targets @ inverse])

    def coefficients(self, free: Array) -> Array:
        """Return all M + 1 coefficients, from the M − 1 free ones."""
        matrix, offset = self.elimination
        return free @ matrix + offset

    def weights(self, free: Array) -> Array:
        """Return the weight of each bond length, from the free coefficients."""
        return self.coefficients(free) @ self.basis

    def damping_weights(self, free: Array) -> Array | None:
        """Return G(j Δx) Δx for each bond length, or None for a lossless model."""
        if self.damping is None:
            return None
        return self.damping.weights(self.grid, free[..., self.kernel_count :] / self.unit)

    def damped(self, operator: Operator, free: Array) -> Operator:
        """Return a realisation with this model's damping, which then carries the same field."""
        return replace(operator, damping=self.damping_weights(free)) if self.damping else operator

    def uniform(self, free: Array, grid: Grid | None = None) -> Operator:
        """Return the operator without any error, by default on the model's own bar."""
        return self.damped(Operator.uniform(grid or self.grid, self.weights(free)), free)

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
        """Tell whether every wave on the grid oscillates, slowly enough for the time step, and gains no energy."""
        if (damping := self.damping_weights(free)) is not None and self.omega_squared(damping)[1:].min() < 0:
            return False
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
def shared_model(
    grid: Grid, degree: int, long_wave: LongWave | None, unit: float, damping: Damping | None = None
) -> NonlocalModel:
    return NonlocalModel(grid, degree, long_wave, unit, damping)
