"""From ensemble members to the dataset behind the plots and the scores."""

from typing import Any

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.nor import NorProblem
from enor.prediction.members import Member
from enor.prediction.preview import SHOWN_REALISATIONS
from enor.prediction.scores import QUANTILES, Ensemble
from enor.settings import Settings

_DIMENSIONS = {
    "kernel": ("z",),
    "group_velocity": ("omega",),
    "training": ("load", "x_training"),
    "packet": ("packet", "x"),
}


def with_nor(
    exact: xr.Dataset, settings: Settings, free: Array, nor: Member, training_dns: Array
) -> xr.Dataset:
    """Add the NOR kernel's curves, and the training loads that it was fitted to."""
    problem = NorProblem.of(settings)
    family, grid = problem.family, problem.family.grid
    curves = {
        f"{name}_nor": (_DIMENSIONS[name], part)
        for name, part in nor._asdict().items()
        if part is not None
    }
    return exact.assign(
        curves
        | {
            "training_dns": (_DIMENSIONS["training"], training_dns),
            "band_stop_nor": ((), family.band_stop(family.weights(free))),
        }
    ).assign_coords(
        z=family.bond_lengths, load=problem.training.labels, x_training=grid.x[grid.interior]
    )


def with_bands(known: xr.Dataset, members: dict[int, Member]) -> xr.Dataset:
    """Add means, bands and scores. Unstable realisations are left out and counted."""
    ordered = [members[index] for index in sorted(members)]
    variables: dict[str, Any] = {
        "realisations": len(members),
        "kernel_realisations": (
            ("realisation", "z"),
            [m.kernel for m in ordered[:SHOWN_REALISATIONS]],
        ),
    }
    for name, dimensions in _DIMENSIONS.items():
        stable = np.array(
            [part for member in ordered if (part := getattr(member, name)) is not None]
        )
        if name in ("training", "packet"):
            variables[f"{name}_unstable"] = len(members) - len(stable)
        if len(stable) == 0:
            continue
        ensemble = Ensemble(stable)
        variables[f"{name}_mean"] = (dimensions, ensemble.mean)
        variables[f"{name}_band"] = (("quantile", *dimensions), ensemble.band)
        if name == "training":
            variables |= _training_scores(ensemble, known["training_dns"].values)
        elif name == "packet":
            variables |= _packet_scores(ensemble, known["packet_dns"].values)
            variables["packet_ensemble"] = (("packet", "member", "x"), stable.swapaxes(0, 1))
    return known.assign(variables).assign_coords(quantile=list(QUANTILES))


def _training_scores(ensemble: Ensemble, dns: Array) -> dict[str, Any]:
    covered, moving = ensemble.coverage_counts(dns)
    return {
        "load_crps": ("load", ensemble.crps(dns).mean(axis=-1)),
        "load_coverage": ("load", _ratio(covered, moving)),
        "training_coverage": _ratio(covered.sum(), moving.sum()),
    }


def _packet_scores(ensemble: Ensemble, dns: Array) -> dict[str, Any]:
    return {
        "packet_relative_crps": (
            "packet",
            _ratio(ensemble.crps(dns).sum(axis=-1), np.abs(dns).sum(axis=-1)),
        ),
        "packet_coverage": ("packet", _ratio(*ensemble.coverage_counts(dns))),
    }


def _ratio(part: Array, whole: Array) -> Array:
    """NaN for a wave that never reaches the interior."""
    return part / np.where(whole > 0, whole, np.nan)
