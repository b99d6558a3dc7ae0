"""The drift of a long table: how its stretches differ from its mean cell, as a known part of the field."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from enor.microscale.bar import Material
from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.series import SeriesOperator
from enor.support.arrays import Array
from enor.support.caching import cached

_POINTS_PER_LAYER = 16
_SLOW = 0.3  # in band edges; a slower drift delays the waves of the pass band, and a quicker one echoes them
_LEAST_SHARE = 0.05  # of the mean, since a sharp filter overshoots at a very soft layer
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Drift:
    """The layers' compliance, down to the wavenumber `finest`. It repeats as the table does."""

    material: Material
    finest: float
    start: float = 0.0  # the share of the table that lies before the bar's left end

    def elsewhere(self, index: int) -> "Drift":
        """Return the drift of another bar of the material. Any number of them begin evenly along the table."""
        return replace(self, start=(index + 0.5) * _GOLDEN % 1)

    def applied(self, operator: Operator) -> Operator:
        """Return a realisation in series with the drift. Its own field is then what the drift leaves."""
        compliance = _on_grid(self, operator.grid) * (1 + operator.field_scale * operator.field)
        return SeriesOperator(operator.grid, operator.weights, compliance - 1, damping=operator.damping)


@cached
def _on_grid(drift: Drift, grid: Grid) -> Array:
    profile, period = _profile(drift.material, drift.finest), drift.material.repeat.length
    place = (grid.midpoints - grid.midpoints[0]) / period + drift.start
    return np.asarray(np.interp(place, (np.arange(profile.size) + 0.5) / profile.size, profile, period=1))


@cached
def _profile(material: Material, finest: float) -> Array:
    """Return 1 + g at even steps along the table.

    The model's density is uniform, so one field must stand for both properties. Delays follow compliance
    times density, and echoes compliance over density.
    """
    rows = material.repeat
    count = fft.next_fast_len(_POINTS_PER_LAYER * rows.thickness.size, real=True)
    edges = np.linspace(rows.edges[0], rows.edges[-1], count + 1)
    q = 2 * np.pi * fft.rfftfreq(count, rows.length / count)

    def means(values: Array, places: Array) -> Array:
        """Return the mean over each step, over that of the table, with the layers' edges at `places`."""
        integral = np.append(0, np.cumsum(rows.thickness * values))
        around = np.concatenate([places[:-1] - rows.length, places[:-1], places + rows.length])
        total = np.concatenate([integral[:-1] - integral[-1], integral[:-1], integral + integral[-1]])
        return np.diff(np.interp(edges, around, total)) * count / integral[-1]

    def filtered(values: Array, gain: Array) -> Array:
        return fft.irfft(fft.rfft(values) * gain, count)

    slow = np.exp(-((q * material.mean_cell.length / np.pi / _SLOW) ** 2))
    density = filtered(means(rows.density, rows.edges), slow)
    # Stretch each layer by its density over that of its surroundings: waves then cross it as they do the real one.
    around = np.interp((rows.edges[1:] + rows.edges[:-1]) / 2, (edges[1:] + edges[:-1]) / 2, density)
    stretched = np.append(0, np.cumsum(rows.thickness * rows.density / around))
    places = rows.edges[0] + stretched * rows.length / stretched[-1]
    compliance = filtered(means(1 / rows.modulus, places), np.exp(-((q / finest) ** 8)))
    return np.maximum(compliance * density, _LEAST_SHARE)
