"""All the charts that a result has, by their names. Of several of one name, the second is `<name>-2`."""

import re
from collections.abc import Iterable

import xarray as xr

from enor.inference.draws import draw_count
from enor.plots.bands import EMPTY
from enor.plots.catalogue import chart_of
from enor.plots.chart import Chart
from enor.plots.loss import LOSS_CHARTS, has_loss
from enor.plots.packets import packet_labels
from enor.plots.parameters import labels_in
from enor.plots.sweep import SCORE_CHARTS
from enor.plots.units import load_labels, specimen

# These charts have nothing to show without this variable.
_NEEDS = {
    "measured_velocity": "measured_velocity_mean",
    "field": "compliance_median",
    "l_gp": "l_gp_density",
}


def prediction_charts(data: xr.Dataset) -> dict[str, Chart]:
    """Return those of the input, the kernel and the forecasts."""
    names = [*specimen(data).input_charts, *specimen(data).layer_charts, *(LOSS_CHARTS * has_loss(data))]
    names += ["kernel", "group_velocity", "dispersion", "field", "l_gp"]
    charts = {name: chart_of(name, data) for name in names if _has(name, data)}
    packets = []
    for packet, label in enumerate(packet_labels(data)):
        chart = chart_of("packet", data, packet)
        packets.append(chart if label in chart.title else chart._replace(title=f"{chart.title}: {label}"))
    scores = {f"load_{score}": chart_of("load_scores", data, EMPTY, score) for score in ("crps", "coverage")}
    return charts | _numbered("packet", packets) | scores


def training_charts(data: xr.Dataset) -> dict[str, Chart]:
    """Return the middle load of each kind, such as sources and ramped waves."""
    loads = load_labels(data)
    kinds: dict[str, list[int]] = {}
    for place, load in enumerate(loads):
        kinds.setdefault(re.split(r"\d", load)[0], []).append(place)
    middles = (places[len(places) // 2] for places in kinds.values())
    charts = (
        chart_of("training", data, place)._replace(title=f"Training load: {loads[place]}")
        for place in middles
    )
    return _numbered("training", charts)


def draw_charts(draws: xr.DataTree, is_multilevel: bool) -> dict[str, Chart]:
    """Return those of the sampler. Those of one parameter are for the error model's, which come first."""
    labels = labels_in(draws)
    of_the_error = [label for label in labels if label.startswith("ln ")] or labels[:1]
    lengths = draws["posterior"].sizes["chain"], draw_count(draws, "warmup_posterior"), draw_count(draws)
    charts = {
        "traces": chart_of("traces", draws, labels[:3], *lengths),
        "pair": chart_of("pair", draws, *labels[:2]),
        "information": chart_of("information", draws),
        "acceptance": chart_of("acceptance", draws, is_multilevel),
    }
    for name in ("marginal", "ranks", "autocorrelation"):
        charts |= _numbered(name, (chart_of(name, draws, label) for label in of_the_error))
    return charts


def sweep_charts(scores: xr.Dataset, planned: tuple[float, ...]) -> dict[str, Chart]:
    names = [name for name, (_, _, drawn, _) in SCORE_CHARTS.items() if any(each in scores for each in drawn)]
    charts = {name: chart_of("score", scores, planned, name) for name in names}
    return charts | {"best": chart_of("best", scores, planned)}


def _has(name: str, data: xr.Dataset) -> bool:
    if name == "localisation":
        return not int(data.get("periodic", 1))
    return name not in _NEEDS or _NEEDS[name] in data


def _numbered(name: str, charts: Iterable[Chart]) -> dict[str, Chart]:
    return {name if number == 1 else f"{name}-{number}": chart for number, chart in enumerate(charts, 1)}
