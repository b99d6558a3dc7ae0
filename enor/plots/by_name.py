"""The plots of `Run.plot` and `Sweep.plot`: picked by name, each with its own title and legend."""

import numbers
import sys
import textwrap
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import holoviews as hv
import numpy as np
import xarray as xr
from bokeh.models import SaveTool
from bokeh.models.annotations.labels import Title
from bokeh.models.annotations.legends import Legend, LegendItem

from enor.errors import EnorError
from enor.inference.draws import draw_count
from enor.inference.options import SamplerOptions
from enor.plots import diagnostics, dispersion
from enor.plots.bands import axis
from enor.plots.bar import bar_chart
from enor.plots.chart import Chart
from enor.plots.draw import look_of
from enor.plots.field import field_chart, l_gp_chart
from enor.plots.fit import load_chart
from enor.plots.inputs import record_chart, spectrum_chart
from enor.plots.packets import packet_chart
from enor.plots.parameters import LOG_POSTERIOR, labels_in
from enor.plots.sweep import SCORE_CHARTS, best_chart, score_chart
from enor.plots.traces import trace_chart
from enor.wording import label_of

_WIDTH, _HEIGHT = 560, 260  # of the area inside the axes
_OF_PREDICTIONS = {
    "kernel": dispersion.kernel_chart,
    "group_velocity": dispersion.group_velocity_chart,
    "measured_velocity": dispersion.measured_velocity_chart,
    "dispersion": dispersion.dispersion_chart,
    "localisation": dispersion.localisation_chart,
    "bar": bar_chart,
    "field": field_chart,
    "l_gp": l_gp_chart,
    "record": record_chart,
    "spectrum": spectrum_chart,
}
_OF_ONE_PARAMETER = {
    "marginal": diagnostics.marginal_chart,
    "ranks": diagnostics.rank_chart,
    "autocorrelation": diagnostics.autocorrelation_chart,
}
_OF_DRAWS = ("traces", "pair", "acceptance", "information", *_OF_ONE_PARAMETER)


def run_plot(
    name: str,
    which: Any,
    draws: xr.DataTree | None,
    predictions: xr.Dataset | None,
    sampling: SamplerOptions,
    new_packet: Callable[[float], xr.Dataset],
) -> Any:
    _require_one_of("plot", name, [*_OF_PREDICTIONS, "packet", "training", *_OF_DRAWS])
    if which is not None and name in (*_OF_PREDICTIONS, "acceptance", "information"):
        raise EnorError(f"There is only one plot of {name}, so leave out {which!r}.")
    if name in _OF_DRAWS:
        return _standalone(_chart_of_draws(name, which, draws, sampling))
    if predictions is None or "kernel_nor" not in predictions:
        raise EnorError("The run has no predictions yet.")
    if name in ("field", "l_gp") and "l_gp_density" not in predictions:
        raise EnorError(f"A plot of {name} needs a run with model.l_gp set to infer.")
    if name in (
        ("bar", "localisation", "measured_velocity") if "record" in predictions else ("record", "spectrum")
    ):
        raise EnorError(
            f"A plot of {name} needs a run on {'a bar' if 'record' in predictions else 'a wave record'}."
        )
    if name == "packet":
        omega = axis(predictions, "packet")
        if which is None or (isinstance(which, numbers.Real) and np.isclose(omega, float(which)).any()):
            return _standalone(packet_chart(predictions, int(np.abs(omega - (which or omega[0])).argmin())))
        return _standalone(packet_chart(new_packet(which), 0))
    if name == "training":
        loads = list(map(str, axis(predictions, "load")))
        load = _require_one_of("load", loads[0] if which is None else which, loads)
        return _standalone(
            load_chart(predictions, loads.index(load))._replace(title=f"Training load: {load}")
        )
    return _standalone(_OF_PREDICTIONS[name](predictions))


def sweep_plot(name: str, scores: xr.Dataset, planned: tuple[float, ...]) -> Any:
    _require_one_of("plot", name, [*SCORE_CHARTS, "best"])
    if not scores:
        raise EnorError("No run of the sweep is finished yet.")
    return _standalone(best_chart(scores, planned) if name == "best" else score_chart(scores, planned, name))


def _chart_of_draws(name: str, which: Any, draws: xr.DataTree | None, sampling: SamplerOptions) -> Chart:
    if draws is None or (name != "traces" and not diagnostics.has_draws(draws)):
        raise EnorError(f"The run has too few draws yet for a plot of {name}.")
    if name == "acceptance":
        return diagnostics.acceptance_chart(draws, sampling.method == "mlda")
    if name == "information":
        return diagnostics.information_chart(draws)
    known = labels_in(draws) + [LOG_POSTERIOR] * (name != "marginal")
    needed = {"traces": None, "pair": 2}.get(name, 1)
    asked = known[: needed or 2] if which is None else which if isinstance(which, list | tuple) else [which]
    labels = [_require_one_of("parameter", label_of(str(each)), known) for each in asked]
    if not labels or len(labels) != (needed or len(labels)):
        raise EnorError(
            f"A plot of {name} takes {needed or 'at least 1'} of the parameters, not {len(labels)}."
        )
    if name == "traces":
        return trace_chart(
            draws, labels, sampling.chains, sampling.tune, sampling.earliest_stop(draw_count(draws))
        )
    return (
        diagnostics.pair_chart(draws, *labels) if name == "pair" else _OF_ONE_PARAMETER[name](draws, *labels)
    )


def _require_one_of(kind: str, name: Any, known: list[str]) -> str:
    if not isinstance(name, str) or name not in known:
        raise EnorError(f"There is no {kind} {name!r}. Choose from {', '.join(known)}.")
    return name


def _standalone(chart: Chart) -> Any:
    """Put into the plots themselves what the page shows round them."""
    _load_notebook_extension()
    plots = []
    for plot in chart.plots:
        first, last = plot is chart.plots[0], plot is chart.plots[-1]
        labels = [look.label if (look := look_of(layer)) and len(layer) else "" for layer in plot]
        hook = partial(_add_words, labels if first else [], chart.caption if last else "")
        options = plot.opts.get("plot").kwargs | {
            "title": chart.title if first else "",
            "responsive": False,
            "frame_width": _WIDTH,
            "frame_height": _HEIGHT if first and last else _HEIGHT // 2,
        }
        plots.append(
            hv.Overlay(list(plot)).opts(**options | {"hooks": [*options["hooks"], hook]}, clone=True)
        )
    return plots[0] if len(plots) == 1 else hv.Layout(plots).cols(1).opts(shared_axes=False)


def _add_words(labels: list[str], caption: str, plot: Any, overlay: hv.Overlay) -> None:
    state = plot.state
    named = {label: renderer for label, renderer in zip(labels, state.renderers, strict=False) if label}
    if named:
        items = [LegendItem(label=label, renderers=[renderer]) for label, renderer in reversed(named.items())]
        state.add_layout(
            Legend(items=items, location="top", border_line_alpha=0, click_policy="hide"), "right"
        )
    if caption:
        lines = textwrap.fill(caption, _WIDTH // 6)
        state.add_layout(Title(text=lines, text_font_style="normal", text_font_size="12px"), "below")
    state.add_tools(SaveTool())


@cache
def _load_notebook_extension() -> None:
    if "ipykernel" in sys.modules:
        hv.extension("bokeh", logo=False)
