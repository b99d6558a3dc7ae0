"""Adds back to a homogenised displacement the ripple that the layers cause within each cell."""

from typing import NamedTuple

import numpy as np
from scipy.fft import dct, idct

from enor.data.bar_on_grid import BarOnGrid, cell_weights
from enor.data.several_bars import SeveralBars
from enor.support.arrays import Array
from enor.support.caching import cached

_POINTS_PER_NODE = 8
_CUTOFF = 1.3  # times the wavenumber at which the first pass band ends


class Corrector(NamedTuple):
    """u = ū + χ ū′ + ψ ū″ on the interior, where ū has been averaged over one cell.

    The derivatives leave out wavenumbers above any `cutoff`. A rough field scatters a little into such
    short waves, which have no ripple, and ū″ would magnify them many times.
    """

    chi: Array
    psi: Array
    dx: float
    cutoff: float | None = None

    def __call__(self, smooth: Array) -> Array:
        long_waves = smooth
        if self.cutoff is not None:
            long_waves = below(self.cutoff, smooth, self.dx)
        padded = np.pad(long_waves, [(0, 0), (1, 1)], mode="reflect", reflect_type="odd")
        slope = (padded[:, 2:] - padded[:, :-2]) / (2 * self.dx)
        return smooth + self.chi * slope + self.psi * np.diff(padded, 2) / self.dx**2


def below(cutoff: float, values: Array, dx: float) -> Array:
    """Leave out the wavenumbers above the cutoff, along the last axis."""
    k = np.pi / dx * np.arange(values.shape[-1]) / values.shape[-1]
    return np.asarray(idct(dct(values) * np.exp(-((k / cutoff) ** 8))))


def cutoff_of(bar: BarOnGrid) -> float:
    return _CUTOFF * np.pi / bar.material.mean_cell.length


@cached
def corrector(on_grid: BarOnGrid, order: str, averages: int = 1, filtered: bool = False) -> Corrector:
    grid = on_grid.grid
    _, chi, psi = ripple_shapes(on_grid, averages)
    chi, psi = (values[::_POINTS_PER_NODE][grid.interior] for values in (chi, psi))
    cutoff = cutoff_of(on_grid) if filtered else None
    return Corrector(chi * (order != "none"), psi * (order == "second"), grid.dx, cutoff)


@cached
def corrector_of_loads(loads: SeveralBars, order: str, averages: int, filtered: bool) -> Corrector:
    """Return one corrector for all the loads, with a row of χ and ψ from the bar of each."""
    each = [corrector(bar, order, averages, filtered) for bar in loads.bars]
    return each[0]._replace(chi=np.array([one.chi for one in each]), psi=np.array([one.psi for one in each]))


def ripple_shapes(on_grid: BarOnGrid, averages: int = 1) -> tuple[Array, Array, Array]:
    """Return close positions along the whole bar, and χ and ψ there.

    They follow from the bar's exact responses to a uniform stress and to a uniform acceleration.
    """
    bar, grid, cell = on_grid.layers(), on_grid.grid, on_grid.material.mean_cell
    x = np.linspace(grid.x[0], grid.x[-1], (grid.nodes - 1) * _POINTS_PER_NODE + 1)
    weights = cell_weights(cell.length, grid.dx / _POINTS_PER_NODE)

    def integral(values: Array, cell_values: Array) -> Array:
        scaled = bar.thickness * values / np.average(cell_values, weights=cell.thickness)
        return np.interp(x, bar.edges, np.append(0, np.cumsum(scaled)))

    def smoothed(values: Array) -> Array:
        """Average twice, since once leaves a wiggle that the model lacks."""
        twice = np.convolve(weights, weights)
        padded = np.pad(values, twice.size // 2, mode="reflect", reflect_type="odd")
        return np.convolve(padded, twice, "valid")

    stretch, mass = integral(1 / bar.modulus, 1 / cell.modulus), integral(bar.density, cell.density)
    sag = np.append(0, np.cumsum((mass[1:] + mass[:-1]) / 2 * np.diff(stretch)))
    # Both terms need the same smoothing, or ψ would grow with the mass to the left of x.
    chi = stretch - smoothed(stretch)
    psi = sag - (smoothed(sag) - (2 - max(averages, 1)) * cell.length**2 / 24) - chi * smoothed(mass)
    return x, chi, psi
