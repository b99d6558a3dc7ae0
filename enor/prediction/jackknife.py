"""Monte Carlo errors of the scores, by leaving out one group of members at a time.

Member i has the same ξ in every run of a sweep and always falls in group i mod 10. So the error of
a difference between two runs follows from the differences of their shifts, and is much the smaller.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from enor.prediction.bands import stable_members
from enor.prediction.predictor import Member
from enor.prediction.schema import CURVES, labelled
from enor.prediction.scores import Ensemble, scores_of
from enor.support.arrays import Array

GROUPS = 10
_NODE_STRIDE = 3  # an error bar needs no more nodes
_TIE = 2.26  # standard errors of a difference: Student's 95% point for ten groups


def with_shifts(known: xr.Dataset, members: Mapping[int, Member]) -> xr.Dataset:
    """Add `<score>_shift(group, …)`: how each score moves when that group is left out."""
    variables: dict[str, Any] = {}
    for name in ("training", "packet", "measured_velocity"):
        stable = stable_members(members, name)
        groups = np.array(list(stable), dtype=int) % GROUPS
        if np.unique(groups).size < 2:
            continue
        nodes = slice(None, None, 1 if name == "measured_velocity" else _NODE_STRIDE)
        curves = np.array([curve[..., nodes] for curve in stable.values()])
        truth = known[CURVES[name].truth].values[..., nodes]
        replicates = [scores_of(name, Ensemble(curves[groups != g]), truth) for g in range(GROUPS)]
        for score in replicates[0]:
            values = np.array([replicate[score] for replicate in replicates])
            variables[f"{score}_shift"] = values - values.mean(axis=0)
    return known.assign(labelled(**variables))


def standard_error(shifts: Array) -> Array:
    """Return the error from shifts, or differences of shifts, along the first axis."""
    return np.sqrt((GROUPS - 1) * np.square(shifts).mean(axis=0))


class Ranking(NamedTuple):
    best: float  # l_gp
    tied: tuple[float, ...]  # all that Monte Carlo error cannot tell from the best, itself included
    score: float
    worst_score: float


def rank(scores: xr.Dataset, name: str, **where: Any) -> Ranking | None:
    """Find the l_gp of a sweep's lowest score `name`, at the indices `where`."""
    if f"{name}_shift" not in scores:
        return None
    values: Array = scores[name].isel(where).values
    if np.isnan(values).all():
        return None
    shifts, best = scores[f"{name}_shift"].isel(where).values, int(np.nanargmin(values))
    tied = values - values[best] <= _TIE * standard_error((shifts - shifts[best]).T)
    tied[best] = True
    l_gp = scores["l_gp"].values
    return Ranking(
        float(l_gp[best]), tuple(map(float, l_gp[tied])), float(values[best]), float(np.nanmax(values))
    )
