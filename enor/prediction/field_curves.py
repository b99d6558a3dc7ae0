"""An inferred field as curves, beside the true one, and what it says of l_gp in words."""

import numpy as np
import xarray as xr
from scipy.ndimage import convolve1d

from enor.data.bar_on_grid import BarOnGrid, cell_weights
from enor.inference.field_inference import FieldPosterior
from enor.model.grid import Grid
from enor.support.arrays import Array
from enor.text.scales import Scales

_UNSCALED = Scales()
_OPEN = 0.2  # an end of the prior's range is open if the density there is this share of the peak
_FAINTEST_FIELD, _FAINTEST_IN_A_RECORD = 0.005, 0.015  # smoothing a record leaves about 0.01


def field_curves(
    field: FieldPosterior, grid: Grid, bar: BarOnGrid | None, scales: Scales = _UNSCALED
) -> xr.Dataset:
    """Return the relative compliance with its 95% band on the interior, and the density of ln l_gp.

    On a known bar the curves are averaged twice over a cell, since the waves do not show single layers.
    """
    draws, curves = field.compliance, {}
    if bar is not None:
        layers, cell = bar.layers(), bar.material.mean_cell
        stretch = np.append(0, np.cumsum(layers.thickness / layers.modulus))
        exact = np.gradient(np.interp(grid.x, layers.edges, stretch), grid.dx)
        exact /= np.average(1 / cell.modulus, weights=cell.thickness)
        weights = cell_weights(cell.length, grid.dx, 2)
        draws, curves["exact"] = (convolve1d(each, weights, mode="mirror") for each in (draws, exact))
    curves["low"], curves["median"], curves["high"] = np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    data = xr.Dataset({f"compliance_{name}": ("x_field", y[grid.interior]) for name, y in curves.items()})
    layer = bar.material.repeat.thickness.mean() if bar else None
    return (
        data.assign(
            l_gp_density=("ln_l_gp", field.probability / np.diff(field.edges)),
            l_gp_interval=("end", np.exp(field.ln_l_gp(np.array([0.05, 0.95])))),
        )
        .assign_coords(x_field=grid.x[grid.interior], ln_l_gp=(field.edges[1:] + field.edges[:-1]) / 2)
        .assign_attrs(l_gp_note=_in_words(field, float(data["compliance_median"].std()), grid, layer, scales))
        .assign_attrs(scales.as_attributes())
    )


def open_ends(density: Array) -> Array:
    """Tell for the lowest and the highest l_gp of the prior whether the waves would allow one beyond it."""
    return np.asarray(density[[0, -1]] > _OPEN * density.max())


def _in_words(field: FieldPosterior, size: float, grid: Grid, layer: float | None, scales: Scales) -> str:
    low, high = np.exp(field.ln_l_gp(np.array([0.05, 0.95])))
    lower, upper = (scales.text(end, 1, 0, 2) for end in (low, high))
    open_below, open_above = open_ends(field.probability)
    if size < (_FAINTEST_IN_A_RECORD if layer is None else _FAINTEST_FIELD):
        return "The waves show no field along this bar, so they do not tell l_gp."
    if open_below and open_above:
        return f"The waves do not settle l_gp: anything from {lower} to {upper} fits them."
    if open_below and layer is not None and np.exp(field.ln_l_gp(0.5)) < 1.5 * layer:
        return f"The waves only bound l_gp: it is below {upper}, and may be shorter than a layer."
    if open_below:
        return f"The waves only bound l_gp: it is below {upper}. Lower model.l_gp_bounds to look further."
    if open_above and high > grid.length / 2:
        return f"The waves only bound l_gp: it is above {lower}, and may be longer than this bar can show."
    if open_above:
        return f"The waves only bound l_gp: it is above {lower}. Raise model.l_gp_bounds to look further."
    return f"l_gp is between {lower} and {upper}, with 90% probability."
