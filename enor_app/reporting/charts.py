"""What the plots of the draws need to know from a run's settings."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from enor.plots import parameter_labels
from enor.previews import earliest_stop, error_names
from enor.settings import Settings


def labels_for(settings: Settings) -> list[str]:
    """Return the labels of the parameters that a run of these settings has."""
    return parameter_labels(error_names(settings), settings["model.degree"])


def trace_arguments(draws: xr.DataTree | None, settings: Settings, labels: Sequence[str]) -> tuple[Any, ...]:
    """Return what the chart "traces" is drawn from."""
    chains = settings["sampler.chains"]
    return draws, tuple(labels), chains, settings["sampler.tune"], earliest_stop(settings, draws)
