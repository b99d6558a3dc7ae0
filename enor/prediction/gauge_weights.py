"""What a gauge reads, as a weighted sum of the model's nodes. Places count from the driven end.

The model's wave ū is smooth. Within the layers the wave is u = ū + χ ū′ + ψ ū″. The stress is found from the
momentum of the bar beyond the gauge, so that it needs no law of the material, and holds with loss too.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from enor.data.bar_on_grid import BarOnGrid
from enor.microscale.bar import Bar
from enor.model.grid import Grid
from enor.prediction.corrector import below, cutoff_of, ripple_shapes
from enor.support.arrays import Array

_POINTS_PER_NODE = 16
# In cells: the sd of the stretch in which the single layers' masses count. Irregular ones would add noise.
_NEARBY, _NEARBY_IF_PERIODIC = 1.5, 20
_ON_THE_EDGE = 1e-6  # of a mean layer


class Weights(NamedTuple):
    """A weight for each node: with the ripple of the layers, and without."""

    whole: Array
    smooth: Array


def layer_at(layers: Bar, place: float) -> int:
    """Return the index of the layer at this place. On an edge, it is the one that begins there."""
    edges = layers.edges - layers.edges[0]
    return int(np.searchsorted(edges, place + _ON_THE_EDGE * layers.thickness.mean(), side="right")) - 1


def motion_weights(grid: Grid, place: float, ripple: BarOnGrid | None) -> Weights:
    """Weigh the nodes' displacement, velocity or acceleration, for the same at the gauge."""
    return _weights(grid, np.array([place]), np.ones(1), ripple)


def slope_weights(grid: Grid, place: float) -> Weights:
    """Weigh the nodes' displacement, for the strain of the smooth wave."""
    ends = np.array([max(place - grid.dx / 8, 0), place + grid.dx / 8])
    return _weights(grid, ends, np.array([-1, 1]) / np.ptp(ends), None)


def stress_weights(grid: Grid, place: float, bar: BarOnGrid | None, ripple: BarOnGrid | None) -> Weights:
    """Weigh the nodes' acceleration, for the tension at the gauge. Without a bar, the density is 1.

    The stress at the gauge is its mean over the nearby cells, which the smooth wave gives, and a remainder
    that is the inertia of the layers in between.
    """
    edges = np.union1d(np.linspace(0, grid.length, (grid.nodes - 1) * _POINTS_PER_NODE + 1), [place])
    x, lengths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    is_beyond = x > place
    if bar is None:
        return _weights(grid, x, -lengths * is_beyond, None)
    layers, cells = bar.layers(), _NEARBY_IF_PERIODIC if bar.material.is_periodic else _NEARBY
    width = cells * bar.material.mean_cell.length
    mass = np.append(0, np.cumsum(layers.thickness * layers.density))
    masses = np.diff(np.interp(edges, layers.edges - layers.edges[0], mass))
    cut_off = ndtr(-place / width)  # by the bar's end
    gradual = (ndtr((x - place) / width) - cut_off) / (1 - cut_off)
    density = np.average(layers.density, weights=layers.thickness)
    if bar.material.is_stack:  # its density drifts
        density = np.average(masses / lengths, weights=lengths * np.exp(-(((x - place) / width) ** 2) / 2))
    mean = _weights(grid, x, -density * lengths * gradual, None).smooth
    remainder = _weights(grid, x, -masses * (is_beyond - gradual), ripple)
    return Weights(mean + remainder.whole, mean + remainder.smooth)


def _weights(grid: Grid, x: Array, factors: Array, ripple: BarOnGrid | None) -> Weights:
    """Return the nodes' weights in the sum of factors · u(x)."""
    smooth = _on_nodes(grid, x, factors)
    if ripple is None:
        return Weights(smooth, smooth)
    positions, *shapes = ripple_shapes(ripple)
    of_slope, of_curvature = (
        _on_nodes(grid, x, factors * np.interp(x, positions - positions[0], shape)) for shape in shapes
    )
    # A node's slope and curvature are differences of its neighbours. The end nodes have none.
    of_long_waves = np.convolve(of_slope[1:-1], np.array([-0.5, 0, 0.5]) / grid.dx)
    of_long_waves += np.convolve(of_curvature[1:-1], np.array([1, -2, 1]) / grid.dx**2)
    return Weights(smooth + below(cutoff_of(ripple), of_long_waves, grid.dx), smooth)


def _on_nodes(grid: Grid, x: Array, factors: Array) -> Array:
    """Share each factor among the four nearest nodes, as cubic interpolation does."""
    first = np.clip(np.floor(x / grid.dx).astype(int) - 1, 0, grid.nodes - 4)
    offset = x / grid.dx - first
    weights = np.zeros(grid.nodes)
    for node in range(4):
        share = np.prod([(offset - other) / (node - other) for other in range(4) if other != node], axis=0)
        weights += np.bincount(first + node, factors * share, grid.nodes)
    return weights
