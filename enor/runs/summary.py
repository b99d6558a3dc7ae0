"""The figures of `summary.json`."""

from typing import Any

import numpy as np
import xarray as xr

from enor.calibration.nor import NorProblem
from enor.runs.diagnostics import Diagnostics, finite_or_none
from enor.settings import Settings


def posterior_figures(
    settings: Settings, draws: xr.DataTree | None, diagnostics: Diagnostics
) -> dict[str, Any]:
    figures: dict[str, Any] = dict.fromkeys(("acceptance", "ln_sigma_gp", "band_stop"))
    figures |= diagnostics._asdict() | {"draws": 0}
    if draws is None or draws["posterior"].sizes["draw"] == 0:
        return figures
    posterior, family = draws["posterior"], NorProblem.of(settings).family
    # The stable kernels are a convex set, so their mean is stable too.
    mean_weights = posterior["C"].values.mean(axis=(0, 1)) @ family.basis
    return figures | {
        "draws": posterior.sizes["draw"],
        "acceptance": float(draws["sample_stats"]["accepted"].values.mean()),
        "ln_sigma_gp": float(posterior["ln_sigma_gp"].values.mean()),
        "band_stop": family.band_stop(mean_weights),
    }


def prediction_figures(predictions: xr.Dataset | None) -> dict[str, Any]:
    known = xr.Dataset() if predictions is None else predictions
    scored = xr.Dataset() if known.attrs.get("from_burn_in") else known

    def by_frequency(name: str) -> dict[str, float | None]:
        if name not in scored:
            return {}
        pairs = zip(scored["packet_nominal"].values, scored[name].values, strict=True)
        return {repr(float(omega)): finite_or_none(value) for omega, value in pairs}

    def mean(data: xr.Dataset, name: str) -> float | None:
        return finite_or_none(np.mean(data[name].values)) if name in data else None

    return {
        "band_stop_nor": mean(known, "band_stop_nor"),
        "band_stop_exact": mean(known, "band_stop_exact"),
        "realisations": int(scored.get("realisations", 0)),
        "unstable_realisations": int(scored.get("packet_unstable", 0)),
        "unstable_training_realisations": int(scored.get("training_unstable", 0)),
        "training_crps": mean(scored, "load_crps"),
        "training_coverage": mean(scored, "training_coverage"),
        "packet_relative_crps": by_frequency("packet_relative_crps"),
        "packet_coverage": by_frequency("packet_coverage"),
    }
