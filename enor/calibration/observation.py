"""What the model gets to see of a simulation: values at its nodes, or averages over one cell."""

import math

import numpy as np
import scipy.sparse

from enor.arrays import Array
from enor.calibration.specimen import Specimen
from enor.microscale.dns import TICKS_PER_LAYER, simulate
from enor.microscale.loads import Load, Source

_POINTS_PER_NODE = 2


def observe(
    specimen: Specimen,
    load: Load,
    nodes: Array,
    steps: Array,
    averaged: bool,
    ticks_per_layer: int = TICKS_PER_LAYER,
) -> Array:
    """The displacement, shape (steps, nodes)."""
    bar, grid = specimen.bar, specimen.grid
    if not averaged:
        return simulate(bar, load, grid.x[nodes], steps, grid.dt, ticks_per_layer)
    x, matrix = _averaging(specimen, nodes, driven=not isinstance(load, Source))
    return simulate(bar, load, x, steps, grid.dt, ticks_per_layer) @ matrix.T


def observe_profile(specimen: Specimen, source: Source, averaged: bool) -> Array:
    if not averaged:
        return source.profile(specimen.grid.x)
    x, matrix = _averaging(specimen, np.arange(specimen.grid.nodes), driven=False)
    return matrix @ source.profile(x)


def cell_weights(cell: float, spacing: float) -> Array:
    """The share of a window of one cell that falls to each of the evenly spaced points in it."""
    half = cell / spacing / 2
    offsets = np.arange(-math.ceil(half - 0.5), math.ceil(half - 0.5) + 1)
    return (np.minimum(offsets + 0.5, half) - np.maximum(offsets - 0.5, -half)) / (2 * half)


def _averaging(specimen: Specimen, nodes: Array, driven: bool) -> tuple[Array, scipy.sparse.csr_array]:
    """Positions to sample, and the matrix from them to averages about `nodes`.

    Beyond a free end the bar is mirrored; beyond a driven one, mirrored about the end's value.
    """
    grid = specimen.grid
    spacing, last = grid.dx / _POINTS_PER_NODE, (grid.nodes - 1) * _POINTS_PER_NODE
    weights = cell_weights(specimen.material.mean_cell.length, spacing)
    points = (nodes[:, None] * _POINTS_PER_NODE + np.arange(weights.size) - weights.size // 2).ravel()
    rows, weights = np.repeat(np.arange(nodes.size), weights.size), np.tile(weights, nodes.size)
    flipped = (points < 0) & driven
    points = np.append(np.abs(last - np.abs(last - np.abs(points))), np.zeros(flipped.sum(), int))
    weights = np.append(np.where(flipped, -weights, weights), 2 * weights[flipped])
    needed, columns = np.unique(points, return_inverse=True)
    matrix = scipy.sparse.csr_array((weights, (np.append(rows, rows[flipped]), columns)))
    return needed * spacing - grid.length / 2, matrix
