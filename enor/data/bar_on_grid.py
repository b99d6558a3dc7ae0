"""`BarOnGrid`: one layered bar, and what the model's grid sees of its exact waves."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse

from enor.microscale.bar import Bar, Material
from enor.microscale.dispersion import long_wave
from enor.microscale.dns import EXACT, Accuracy, marching_error, simulate, simulate_each
from enor.microscale.loads import Load, Packet, Source
from enor.model.grid import Grid
from enor.support.arrays import Array
from enor.support.caching import cached

_POINTS_PER_NODE = 2


@dataclass(frozen=True)
class BarOnGrid:
    """One bar of a material, as long as the grid. Its simulations are cached under it."""

    material: Material
    seed: int
    grid: Grid
    time_unit: float = 1.0  # the factor on the duration of the paper's loads

    @cached
    def layers(self) -> Bar:
        return self.material.bar(self.grid.length, self.seed)

    @property
    def regular(self) -> "BarOnGrid":
        """The periodic bar of the material's mean cell."""
        cell = self.material.mean_cell
        thickness, modulus, density = (
            tuple(map(float, values)) for values in (cell.thickness, cell.modulus, cell.density)
        )
        loss = () if cell.loss is None else tuple(map(float, cell.loss))
        return self._of(Material(thickness, modulus, density, loss=loss))

    @property
    def uniform(self) -> "BarOnGrid":
        """A bar of one material, with the same long-wave speed and the same length of cell."""
        half = self.material.mean_cell.length / 2
        modulus = long_wave(self.material).speed ** 2
        loss = (self.material.mean_loss,) * 2 if self.material.loss else ()
        return self._of(Material((half, half), (modulus, modulus), (1.0, 1.0), loss=loss))

    def _of(self, material: Material) -> "BarOnGrid":
        return replace(self, material=replace(material, q_frequency=self.material.q_frequency), seed=0)

    def another(self, rng: np.random.Generator) -> "BarOnGrid":
        """Return another bar of the material: a random one's with new layers, a stack's begun elsewhere."""
        material = self.material
        if material.disorder or not material.is_stack:
            return replace(self, seed=int(rng.integers(2**32, 2**62)))  # beyond any seed of the settings
        first = int(rng.integers(1, len(material.thickness)))
        names = ("thickness", "modulus", "density", "loss")
        turned = {name: getattr(material, name)[first:] + getattr(material, name)[:first] for name in names}
        return replace(self, material=replace(material, **turned))

    def observe(self, load: Load, nodes: Array, steps: Array, averages: int = 0) -> Array:
        """Return the exact displacement, shape (steps, nodes), averaged over one cell so many times."""
        if not averages:
            return simulate(self.layers(), load, self.grid.x[nodes], steps, self.grid.dt)
        x, matrix = _averaging(self, nodes, averages, driven=not isinstance(load, Source))
        return simulate(self.layers(), load, x, steps, self.grid.dt) @ matrix.T

    def observe_each(self, loads: Sequence[Packet], nodes: Array, steps: Array, averages: int = 0) -> Array:
        """Do as `observe` does for several packets, from one simulation."""
        x, matrix = _averaging(self, nodes, averages, driven=True) if averages else (self.grid.x[nodes], None)
        waves = simulate_each(self.layers(), loads, x, steps, self.grid.dt)
        return waves if matrix is None else np.array([u @ matrix.T for u in waves])

    def marching_error(self, load: Load, nodes: Array, steps: Array, accuracy: Accuracy = EXACT) -> float:
        """Return how wrong `observe` would be, relatively, if it used characteristics whatever the layers."""
        return marching_error(self.layers(), load, self.grid.x[nodes], steps, self.grid.dt, accuracy)

    def observe_force(self, source: Source, averages: int) -> Array:
        """Return the profile of a body force at each node, averaged over one cell so many times."""
        if not averages:
            return source.profile(self.grid.x)
        x, matrix = _averaging(self, np.arange(self.grid.nodes), averages, driven=False)
        return matrix @ source.profile(x)


def cell_weights(cell: float, spacing: float, averages: int = 1) -> Array:
    """Return the weights with which evenly spaced points enter an average over one cell, or several in turn."""
    half = cell / spacing / 2
    offsets = np.arange(-math.ceil(half - 0.5), math.ceil(half - 0.5) + 1)
    once = (np.minimum(offsets + 0.5, half) - np.maximum(offsets - 0.5, -half)) / (2 * half)
    return functools.reduce(np.convolve, [once] * averages)


def _averaging(
    bar: BarOnGrid, nodes: Array, averages: int, driven: bool
) -> tuple[Array, scipy.sparse.csr_array]:
    """Return positions to sample, and the matrix from them to averages about `nodes`.

    Beyond a free end the bar is mirrored; beyond a driven one, mirrored about the end's value.
    """
    grid = bar.grid
    spacing, last = grid.dx / _POINTS_PER_NODE, (grid.nodes - 1) * _POINTS_PER_NODE
    weights = cell_weights(bar.material.mean_cell.length, spacing, averages)
    points = (nodes[:, None] * _POINTS_PER_NODE + np.arange(weights.size) - weights.size // 2).ravel()
    rows, weights = np.repeat(np.arange(nodes.size), weights.size), np.tile(weights, nodes.size)
    flipped = (points < 0) & driven
    points = np.append(np.abs(last - np.abs(last - np.abs(points))), np.zeros(flipped.sum(), int))
    weights = np.append(np.where(flipped, -weights, weights), 2 * weights[flipped])
    needed, columns = np.unique(points, return_inverse=True)
    matrix = scipy.sparse.csr_array((weights, (np.append(rows, rows[flipped]), columns)))
    return needed * spacing - grid.length / 2, matrix
