"""The verdict on trust: whether a run's forecasts hold, at which frequencies, and what would help."""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from enor.results.trust.bars import judge_bar
from enor.results.trust.judgement import Judgement
from enor.results.trust.remedies import RECIPE, has_field, uses_recipe
from enor.settings import Settings, specimen_of


def trust_figures(
    settings: Settings, summary: Mapping[str, Any], predictions: xr.Dataset | None
) -> dict[str, Any]:
    """Return the summary's keys on trust. They are None without a finished run's predictions."""
    names = specimen_of(settings).verdicts
    if predictions is None:
        return {name + part: None for name in names for part in ("", "_reason", "_band")}
    figures: dict[str, Any] = {}
    for name, judgement in zip(names, _judge(settings, summary, predictions), strict=False):
        grade, reason, band = judgement if summary["converged"] else _unconverged(judgement)
        figures |= {name: grade, f"{name}_reason": reason, f"{name}_band": band and list(band)}
    return figures


def _judge(settings: Settings, summary: Mapping[str, Any], predictions: xr.Dataset) -> tuple[Judgement, ...]:
    specimen = specimen_of(settings)
    if "packet_relative_crps" not in predictions:
        remedy = f" Use the {RECIPE} preset." if specimen.layer_charts and not uses_recipe(settings) else ""
        unstable = Judgement("poor", f"Every realisation of the model was unstable in its tests.{remedy}")
        return unstable, unstable
    return _JUDGES[specimen.name](settings, summary, predictions)


def _of_a_bar(
    settings: Settings, summary: Mapping[str, Any], predictions: xr.Dataset
) -> tuple[Judgement, ...]:
    return (judge_bar(settings, predictions, has_field(summary)),)


def _of_a_record(settings: Settings, _: Mapping[str, Any], predictions: xr.Dataset) -> tuple[Judgement, ...]:
    from enor.results.trust.records import judge_record  # scipy.signal is slow to import

    return judge_record(settings, predictions)


def _of_sensors(settings: Settings, _: Mapping[str, Any], predictions: xr.Dataset) -> tuple[Judgement, ...]:
    from enor.results.trust.sensors import judge_sensors  # and so is scipy.interpolate

    return judge_sensors(settings, predictions)


_JUDGES = {"bar": _of_a_bar, "record": _of_a_record, "sensors": _of_sensors}


def _unconverged(judgement: Judgement) -> Judgement:
    if judgement.grade != "good":
        return judgement
    reason = f"The chains have not converged, so the forecasts may still change. {judgement.reason}"
    return Judgement("doubtful", reason, judgement.band)
