"""The plots of `Run.plot` and `Sweep.plot`, picked by name and checked against what the result holds."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from enor.errors import EnorError
from enor.inference.draws import draw_count
from enor.inference.options import SamplerOptions
from enor.plots.bands import axis
from enor.plots.catalogue import OF_DRAWS, OF_PREDICTIONS, chart_of
from enor.plots.chart import Chart
from enor.plots.diagnostics import has_draws
from enor.plots.loss import LOSS_CHARTS, has_loss
from enor.plots.notebook import as_holoviews
from enor.plots.parameters import LOG_POSTERIOR, labels_in
from enor.plots.sweep import SCORE_CHARTS
from enor.plots.units import load_labels, specimen
from enor.text.specimens import BAR, RECORD, SENSORS
from enor.text.wording import label_of

_WITH_A_CHOICE = ("packet", "training", "traces", "pair", "marginal", "ranks", "autocorrelation")


def run_plot(
    name: str,
    which: Any,
    draws: xr.DataTree | None,
    predictions: xr.Dataset | None,
    sampling: SamplerOptions,
    new_packet: Callable[[float], xr.Dataset],
) -> Any:
    _require_one_of("plot", name, [*OF_PREDICTIONS, *OF_DRAWS])
    if which is not None and name not in _WITH_A_CHOICE:
        raise EnorError(f"There is only one plot of {name}, so leave out {which!r}.")
    if name in OF_DRAWS:
        return as_holoviews(_chart_of_draws(name, which, draws, sampling))
    return as_holoviews(_chart_of_predictions(name, which, predictions, new_packet))


def sweep_plot(name: str, scores: xr.Dataset, planned: tuple[float, ...]) -> Any:
    _require_one_of("plot", name, [*SCORE_CHARTS, "best"])
    if not scores:
        raise EnorError("No run of the sweep is finished yet.")
    if name == "best":
        return as_holoviews(chart_of("best", scores, planned))
    return as_holoviews(chart_of("score", scores, planned, name))


def _chart_of_predictions(
    name: str, which: Any, data: xr.Dataset | None, new_packet: Callable[[float], xr.Dataset]
) -> Chart:
    if data is None or "kernel_nor" not in data:
        raise EnorError("The run has no predictions yet.")
    if name in ("field", "l_gp") and "l_gp_density" not in data:
        raise EnorError(f"A plot of {name} needs a run with model.l_gp set to infer.")
    if name in LOSS_CHARTS and not has_loss(data):
        raise EnorError(f"A plot of {name} needs a run with loss.")
    if name in BAR.layer_charts and name not in specimen(data).layer_charts:
        raise EnorError(f"A plot of {name} needs a run on a bar.")
    for other, method in ((RECORD, "windows"), (SENSORS, "spectra")):
        if name in other.input_charts and name not in specimen(data).input_charts:
            raise EnorError(f"A plot of {name} needs a run on a wave record that is fitted by {method}.")
    if name == "packet":
        omega = axis(data, "packet")
        if which is None or (isinstance(which, numbers.Real) and np.isclose(omega, float(which)).any()):
            return chart_of(name, data, int(np.abs(omega - (which or omega[0])).argmin()))
        return chart_of(name, new_packet(which), 0)
    if name == "training":
        stored, shown = list(map(str, axis(data, "load"))), load_labels(data)
        load = shown[stored.index(which)] if which in stored else shown[0] if which is None else which
        _require_one_of("load", load, shown)
        return chart_of(name, data, shown.index(load))._replace(title=f"Training load: {load}")
    return chart_of(name, data)


def _chart_of_draws(name: str, which: Any, draws: xr.DataTree | None, sampling: SamplerOptions) -> Chart:
    if draws is None or (name != "traces" and not has_draws(draws)):
        raise EnorError(f"The run has too few draws yet for a plot of {name}.")
    if name == "acceptance":
        return chart_of(name, draws, sampling.method == "mlda")
    if name == "information":
        return chart_of(name, draws)
    known = labels_in(draws) if name == "marginal" else [*labels_in(draws), LOG_POSTERIOR]
    needed = {"traces": None, "pair": 2}.get(name, 1)
    if which is None:
        which = known[: needed or 2]
    asked = which if isinstance(which, list | tuple) else [which]
    labels = [_require_one_of("parameter", label_of(str(each)), known) for each in asked]
    if not labels or len(labels) != (needed or len(labels)):
        raise EnorError(
            f"A plot of {name} takes {needed or 'at least 1'} of the parameters, not {len(labels)}."
        )
    if name == "traces":
        total = sampling.earliest_stop(draw_count(draws))
        return chart_of(name, draws, labels, sampling.chains, sampling.tune, total)
    return chart_of(name, draws, *labels)


def _require_one_of(kind: str, name: Any, known: list[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise EnorError(f"There is no {kind} {name!r}. Choose from {', '.join(known)}.")
    return name
