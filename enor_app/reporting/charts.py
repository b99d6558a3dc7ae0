"""What the plots of the draws need to know from a run's settings."""

from collections.abc import Sequence

import xarray as xr

from enor.plots import Chart, parameter_labels, trace_chart
from enor.previews import earliest_stop, error_names
from enor.settings import Settings


def labels_for(settings: Settings) -> list[str]:
    """Return the labels of the parameters that a run of these settings has."""
    return parameter_labels(error_names(settings), settings["model.degree"])


def run_traces(draws: xr.DataTree | None, settings: Settings, labels: Sequence[str]) -> Chart:
    return trace_chart(
        draws, labels, settings["sampler.chains"], settings["sampler.tune"], earliest_stop(settings, draws)
    )
