"""A sweep's scores with their Monte Carlo errors."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from enor.inference.diagnostics import arviz_statistics
from enor.prediction.jackknife import standard_error
from enor.results.preview import Preview
from enor.results.run import Run
from enor.results.stored_truth import WRONG_TRUTH
from enor.results.summary import prediction_figures
from enor.settings import scales_of

_SCORES = {
    "load_crps": "training_crps",
    "training_coverage": "training_coverage_overall",
    "packet_relative_crps": "packet_relative_crps",
    "packet_coverage": "packet_coverage",
    "group_velocity_error": "group_velocity_error",
}
_FROM_SUMMARY = (
    "r_hat_max",
    "ess_bulk_min",
    "converged",
    "acceptance",
    "band_stop_measured",
    "unstable_realisations",
    "seconds",
    "trust",
)


def sweep_scores(runs: Mapping[float, Run | Preview]) -> xr.Dataset:
    """Return each score along `l_gp`, with its `_error`, and the jackknife's `_shift` behind that."""
    if not runs:
        return xr.Dataset()
    rows = [_scores_of(runs[l_gp]).expand_dims(l_gp=[l_gp]) for l_gp in sorted(runs)]
    scores = xr.concat(rows, "l_gp", data_vars="all", coords="minimal", compat="override", join="outer")
    for run in runs.values():
        if WRONG_TRUTH in run.summary:
            scores.attrs[WRONG_TRUTH] = run.summary["trust_reason"]
    return scores


def table_rows(runs: Mapping[float, Run], scores: xr.Dataset) -> list[dict[str, Any]]:
    rows = []
    for l_gp in sorted(runs, reverse=True):
        own, row = scores.sel(l_gp=l_gp), {"l_gp": l_gp}
        for name, values in own.data_vars.items():
            if values.dims == ():
                row[str(name)] = float(values)
            elif values.dims == ("packet",):
                row |= {
                    f"{name}_{w:g}": float(v)
                    for w, v in zip(own["packet_nominal"].values, values.values, strict=True)
                }
        rows.append(
            row | {name: runs[l_gp].summary.get(name) for name in _FROM_SUMMARY} | _in_si(l_gp, runs[l_gp])
        )
    return rows


def _in_si(l_gp: float, run: Run) -> dict[str, float]:
    """Return the columns that say what l_gp and each packet's number stand for, if the input has units."""
    if not (scales := scales_of(run.settings)).is_si:
        return {}
    packets = prediction_figures(run.predictions)["packet_omega"].items()
    columns = {"l_gp_metres": l_gp * scales.length}
    columns |= {f"packet_hertz_{float(name):g}": omega / (math.tau * scales.time) for name, omega in packets}
    return {name: float(f"{value:.10g}") for name, value in columns.items()}


def _scores_of(run: Run | Preview) -> xr.Dataset:
    assert run.predictions is not None
    scores = xr.Dataset({"ln_sigma_gp": run.summary["ln_sigma_gp"]})
    scores.attrs = {
        key: value for key, value in run.predictions.attrs.items() if key.startswith(("scale_", "source"))
    }
    if isinstance(run, Run) and run.draws is not None:
        ln_sigma = run.draws["posterior"].dataset["ln_sigma_gp"].values
        with np.errstate(divide="ignore", invalid="ignore"):
            scores["ln_sigma_gp_error"] = float(arviz_statistics().mcse(ln_sigma, method="mean"))
    for name, stored in _SCORES.items():
        for suffix in ("", "_shift"):
            if stored + suffix in run.predictions:
                scores[name + suffix] = values = run.predictions[stored + suffix]
                if name == "load_crps":
                    scores["training_crps" + suffix] = values.mean("load")
    for name in [str(name) for name in scores.data_vars if str(name).endswith("_shift")]:
        scores[name.replace("_shift", "_error")] = (
            scores[name].dims[1:],
            standard_error(scores[name].values),
        )
    return scores
