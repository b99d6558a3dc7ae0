"""The displacement all along a bar whose left end has a user's own velocity."""

import math
from functools import partial

import numpy as np
import xarray as xr

from enor.execution import Mapper
from enor.model.solvers.stepped import stepped_history
from enor.prediction.driven_bar import DrivenBar, Member
from enor.prediction.scores import Ensemble
from enor.support.arrays import Array

_MEMBERS, _TIMES, _POSITIONS = 40, 250, 1000  # at most, in the result


def driven_waves(driven: DrivenBar, draws: xr.DataTree, map_: Mapper) -> xr.Dataset:
    """Return u(member, time, x) with its mean and 95% band. x starts one horizon from the driven end."""
    grid, steps = driven.grid, driven.every(math.ceil(driven.steps / _TIMES))
    nodes = slice(None, None, math.ceil(grid.interior_nodes / _POSITIONS))
    members, about = driven.ensemble(partial(_member, driven, steps, nodes), draws, _MEMBERS, map_)
    coords = {"time": driven.start + steps * grid.dt, "x": (grid.x - grid.x[0])[grid.interior][nodes]}
    return with_band("u", members).assign_coords(coords).assign_attrs(about)


def with_band(name: str, members: Array) -> xr.Dataset:
    """Return members of shape (member, time, x), with their mean and 95% band."""
    ensemble, dimensions = Ensemble(members), ("time", "x")
    curves = {"mean": ensemble.mean, "q025": ensemble.band[0], "q975": ensemble.band[-1]}
    return xr.Dataset(
        {name: (("member", *dimensions), members)}
        | {key: (dimensions, values.astype(members.dtype)) for key, values in curves.items()}
    )


def _member(driven: DrivenBar, steps: Array, nodes: slice, member: Member) -> Array | None:
    operator, packets = driven.operator(member), driven.predictor.options.packets
    if not operator.is_stable:
        return None
    collar = driven.collar(packets.averages if packets else 0)
    u = stepped_history(operator, collar, steps)[:, driven.grid.interior]
    if packets:
        index, draw = member
        u = driven.predictor.with_packet_ripple(packets, u, draw, index)
    return u[:, nodes].astype(np.float32)
