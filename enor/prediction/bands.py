"""From ensemble members to the dataset behind the plots and the scores."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from enor.prediction.predictor import Member
from enor.prediction.schema import CURVES, VARIABLES, labelled
from enor.prediction.scores import QUANTILES, Ensemble, scores_of
from enor.support.arrays import Array


def with_curves(known: xr.Dataset, curves: Member, suffix: str) -> xr.Dataset:
    stable = {f"{name}_{suffix}": curve for name, curve in curves.items() if curve is not None}
    return known.assign(labelled(**stable))


def stable_members(members: Mapping[int, Member], name: str) -> dict[int, Array]:
    return {i: curve for i in sorted(members) if (curve := members[i].get(name)) is not None}


def with_bands(known: xr.Dataset, members: Mapping[int, Member]) -> xr.Dataset:
    """Add means, bands and scores. Unstable realisations are left out and counted."""
    values: dict[str, Any] = {}
    for name, curve in CURVES.items():
        stable = np.array(list(stable_members(members, name).values()))
        if tried := sum(name in member for member in members.values()):
            values |= {f"{name}_tried": tried, f"{name}_unstable": tried - len(stable)}
        if len(stable) == 0:
            continue
        if curve.members:
            values[f"{name}_ensemble"] = np.moveaxis(stable, 0, -2).astype(np.float32, copy=False)
        values |= _bands_and_scores(known, name, Ensemble(stable))
    return known.assign(labelled(**values)).assign_coords(quantile=list(QUANTILES))


def _bands_and_scores(known: xr.Dataset, name: str, ensemble: Ensemble) -> dict[str, Array]:
    values = {
        f"{name}_mean": ensemble.mean.astype(np.float32),
        f"{name}_band": ensemble.band.astype(np.float32),
    }
    if f"{name}_sd" in VARIABLES:
        values[f"{name}_sd"] = ensemble.sd.mean(axis=-1)
    if (truth := CURVES[name].truth) in known:
        values |= scores_of(name, ensemble, known[truth].values)
    return values
