"""Algorithm 1 without its chains: one point near the mode, pushed forward with a small ensemble.

Nearly all of a band's width comes from the error model and not from the parameters, so this is
close to the sampled result. Member i always has the same random numbers, so bands move smoothly.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import xarray as xr

from enor.algorithm import Plan
from enor.execution import Mapper
from enor.inference.error_size import initial_posterior
from enor.inference.field_inference import inferred_field
from enor.inference.inferred_length import at_median
from enor.inference.near_mode import known_mode_kernel, mode_kernel
from enor.inference.nor import fit_nor, is_fitted
from enor.microscale.dispersion import long_wave
from enor.prediction.bands import with_bands
from enor.prediction.exact_curves import known_curves, with_nor_curves
from enor.prediction.field_curves import field_curves
from enor.prediction.jackknife import with_shifts
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import Member, Predictor
from enor.problem import Parameters
from enor.support.arrays import Array

_COARSE, _SHARP = 8, 40  # members
_FASTEST = 1.2  # of any realisation's waves, over c₀


class Sketch(NamedTuple):
    """A preview so far. `ln_values` are the error model's, and are empty until there are bands."""

    predictions: xr.Dataset
    ln_values: dict[str, float]
    is_final: bool = False


def sketches(plan: Plan, map_: Mapper) -> Iterator[Sketch]:
    """Yield ever sharper previews. The exact curves come first by themselves if a kernel must be fitted."""
    problem, packets = plan.problem, plan.prediction.packets
    options = replace(
        plan.prediction, packets=packets and _shortened(packets), track=None, members=_SHARP, stratified=True
    )
    known = known_curves(Predictor(problem, options), plan.given, map_).assign_attrs(preview=1)
    if packets:
        # The short bar's positions are counted as the long bar's are, so that plots keep their axes.
        grid = packets.bar.grid
        known = known.assign_coords(x=grid.x[grid.interior][: known.sizes["x"]])
    if not is_fitted(problem):
        yield Sketch(known, {})
    nor = fit_nor(problem, map_)
    if problem.prior.field_data:
        field = inferred_field(problem, map_)
        curves = field_curves(field, problem.model.grid, options.bar, options.scales)
        known, problem = known.assign(curves).assign_attrs(curves.attrs), at_median(problem, field)

    predictor = Predictor(problem, options)
    ((nor_curves, data),) = map_(partial(_nor_curves, predictor), [nor])
    known = with_nor_curves(known, predictor, nor, nor_curves, data)

    def sketches_at(kernel: Array, counts: tuple[int, ...]) -> Iterator[Sketch]:
        theta, members = initial_posterior(problem, kernel, map_).prior.start, list[Member]()
        ln_values = dict(zip(problem.error_names, map(float, theta[nor.size :]), strict=True))
        for count in counts:
            members += map_(partial(predictor.curves, problem.unpack(theta)), range(len(members), count))
            numbered = dict(enumerate(members))
            bands = with_bands(known, numbered)
            yield Sketch(
                with_shifts(bands, numbered) if count == _SHARP else bands, ln_values, count == _SHARP
            )

    if (kernel := known_mode_kernel(problem)) is None:
        yield from sketches_at(nor, (_COARSE,))
        yield from sketches_at(mode_kernel(problem, nor, map_), (_SHARP,))
    else:
        yield from sketches_at(kernel, (_COARSE, _SHARP))


def _nor_curves(predictor: Predictor, nor: Array) -> tuple[Member, Array]:
    return predictor.curves(Parameters(nor)), predictor.problem.observations.final_values()


def _shortened(packets: PacketSet) -> PacketSet:
    """Cut the packets' bar off beyond the farthest that a wave can get."""
    bar, grid = packets.bar, packets.bar.grid
    reach = _FASTEST * long_wave(bar.material).speed * packets.step * grid.dt + 3 * grid.horizon
    if reach >= grid.length:
        return packets
    short = replace(grid, length=round(reach / grid.dx) * grid.dx)
    return replace(packets, bar=replace(bar, grid=short))
