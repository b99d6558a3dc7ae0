"""The figures of `summary.json`."""

from typing import Any

import numpy as np
import xarray as xr

from enor.inference.diagnostics import Diagnostics, diagnose, finite_or_none
from enor.inference.draws import all_parameters, draw_count, thetas
from enor.prediction.tracks import measured_band_stop
from enor.problem import Problem
from enor.text.scales import Scales
from enor.text.specimens import Specimen


def diagnostics_of(problem: Problem, draws: xr.DataTree | None) -> Diagnostics:
    return Diagnostics() if draws is None else diagnose(all_parameters(draws), thetas(problem, draws))


def posterior_figures(
    problem: Problem, draws: xr.DataTree | None, diagnostics: Diagnostics
) -> dict[str, Any]:
    figures: dict[str, Any] = dict.fromkeys(("acceptance", "ln_sigma_gp", *problem.error_names, "band_stop"))
    figures |= diagnostics._asdict() | {"draws": 0}
    if draws is None or draw_count(draws) == 0:
        return figures
    posterior, model = draws["posterior"].dataset, problem.model
    # The stable kernels are a convex set, so their mean is stable too.
    mean_weights = posterior["C"].values.mean(axis=(0, 1)) @ model.basis
    return figures | {
        "draws": posterior.sizes["draw"],
        "acceptance": float(draws["sample_stats"].dataset["accepted"].values.mean()),
        **{name: float(posterior[name].values.mean()) for name in problem.error_names},
        "band_stop": model.band_stop(mean_weights),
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

    def measured_stop(name: str) -> float | None:
        if name not in known:
            return None
        return finite_or_none(measured_band_stop(known["track_omega"].values, known[name].values))

    return {
        "band_stop_nor": mean(known, "band_stop_nor"),
        "band_stop_exact": mean(known, "band_stop_exact"),
        "band_stop_measured": measured_stop("measured_velocity_mean"),
        "band_stop_measured_dns": measured_stop("measured_velocity_dns"),
        "group_velocity_error": mean(scored, "group_velocity_error"),
        "realisations": int(scored.get("kernel_tried", 0)),
        "unstable_realisations": int(scored.get("packet_unstable", 0)),
        "unstable_training_realisations": int(scored.get("training_unstable", 0)),
        "training_crps": mean(scored, "training_crps"),
        "training_crps_parameters": mean(scored, "training_parameters_crps"),
        "training_coverage": mean(scored, "training_coverage_overall"),
        "packet_relative_crps": by_frequency("packet_relative_crps"),
        "packet_coverage": by_frequency("packet_coverage"),
        **{
            name: by_frequency(name)
            for whose in ("ideal", "other_bars", "other_bars_ideal")
            for name in (f"packet_{whose}_relative_crps", f"packet_{whose}_coverage")
        },
        "l_gp_interval": known["l_gp_interval"].values.tolist() if "l_gp_interval" in known else None,
        "l_gp_note": known.attrs.get("l_gp_note"),
        "packet_omega": by_frequency("packet") if Specimen.of(known.attrs).takes_any_packet else {},
        "record_band": known["record_band"].values.tolist() if "record_band" in known else None,
        "source": known.attrs.get("source"),
        **Scales.of(known.attrs).as_attributes(),
    }
