"""Every chart by its one name, as the page, reports and `run.plot` ask for it."""

from collections.abc import Callable
from typing import Any

from enor.plots import (
    bar,
    comparison,
    diagnostics,
    dispersion,
    field,
    fit,
    inputs,
    loss,
    own_drive,
    packets,
    subchain,
    sweep,
)
from enor.plots.chart import Chart
from enor.plots.traces import trace_chart

Charts = dict[str, Callable[..., Chart]]

OF_PREDICTIONS: Charts = {
    "kernel": dispersion.kernel_chart,
    "group_velocity": dispersion.group_velocity_chart,
    "measured_velocity": dispersion.measured_velocity_chart,
    "dispersion": dispersion.dispersion_chart,
    "localisation": dispersion.localisation_chart,
    "phase_velocity": loss.phase_velocity_chart,
    "attenuation": loss.attenuation_chart,
    "damping": loss.damping_chart,
    "bar": bar.bar_chart,
    "field": field.field_chart,
    "l_gp": field.l_gp_chart,
    "record": inputs.record_chart,
    "spectrum": inputs.spectrum_chart,
    "sensors": inputs.sensors_chart,
    "speed_image": inputs.speed_image_chart,
    "packet": packets.packet_chart,
    "training": fit.load_chart,
}
OF_DRAWS: Charts = {
    "traces": trace_chart,
    "pair": diagnostics.pair_chart,
    "acceptance": diagnostics.acceptance_chart,
    "information": diagnostics.information_chart,
    "marginal": diagnostics.marginal_chart,
    "ranks": diagnostics.rank_chart,
    "autocorrelation": diagnostics.autocorrelation_chart,
}
_OTHERS: Charts = {
    "load_scores": fit.load_scores_chart,
    "film": packets.film_chart,
    "driven": own_drive.driven_chart,
    "gauge": own_drive.gauge_chart,
    "log": inputs.log_chart,
    "averaging": inputs.averaging_chart,
    "score": sweep.score_chart,
    "preview_score": sweep.preview_score_chart,
    "best": sweep.best_chart,
    "comparison": comparison.comparison_chart,
    "chain": subchain.chain_chart,
}
_ALL = OF_PREDICTIONS | OF_DRAWS | _OTHERS


def chart_of(name: str, *arguments: Any, **options: Any) -> Chart:
    return _ALL[name](*arguments, **options)
