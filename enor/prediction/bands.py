"""From ensemble members to the dataset behind the plots and the scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.prediction.predictor import Member
from enor.prediction.scores import QUANTILES, Ensemble, scores_of

TRAINING, _PACKET = ("load", "x_training"), ("packet", "x")
DIMENSIONS = {
    "kernel": ("z",),
    "group_velocity": ("omega",),
    "frequency": ("k",),
    "measured_velocity": ("track_omega",),
    **dict.fromkeys(("training", "training_field", "training_parameters"), TRAINING),
    **dict.fromkeys(("packet", "packet_parameters"), _PACKET),
}
# The curves whose realisations are stored, and the name of the axis that counts the stable ones.
STORED = {"kernel": "kernel_member", "group_velocity": "training_member", "packet": "member"}


def with_curves(known: xr.Dataset, curves: Member, suffix: str) -> xr.Dataset:
    return known.assign(
        {f"{name}_{suffix}": (DIMENSIONS[name], c) for name, c in curves.items() if c is not None}
    )


def stable_members(members: Mapping[int, Member], name: str) -> dict[int, Array]:
    return {i: curve for i in sorted(members) if (curve := members[i].get(name)) is not None}


def with_bands(known: xr.Dataset, members: Mapping[int, Member]) -> xr.Dataset:
    """Add means, bands and scores. Unstable realisations are left out and counted."""
    variables: dict[str, Any] = {}
    for name, dimensions in DIMENSIONS.items():
        stable = np.array(list(stable_members(members, name).values()))
        if tried := sum(name in member for member in members.values()):
            variables |= {f"{name}_tried": tried, f"{name}_unstable": tried - len(stable)}
        if len(stable) == 0:
            continue
        if name in STORED:
            stored = np.moveaxis(stable, 0, -2).astype(np.float32, copy=False)
            variables[f"{name}_ensemble"] = ((*dimensions[:-1], STORED[name], dimensions[-1]), stored)
        variables |= band_variables(known, name, Ensemble(stable))
    return known.assign(variables).assign_coords(quantile=list(QUANTILES))


def band_variables(known: xr.Dataset, name: str, ensemble: Ensemble) -> dict[str, Any]:
    dimensions = DIMENSIONS[name]
    variables: dict[str, Any] = {
        f"{name}_mean": (dimensions, ensemble.mean.astype(np.float32)),
        f"{name}_band": (("quantile", *dimensions), ensemble.band.astype(np.float32)),
    }
    if dimensions == TRAINING:
        variables[f"{name}_sd"] = ("load", ensemble.sd.mean(axis=-1))
    if (truth := f"{name.removesuffix('_field').removesuffix('_parameters')}_dns") in known:
        for score, value in scores_of(name, ensemble, known[truth].values).items():
            variables[score] = (dimensions[: np.ndim(value)], value)
    return variables
