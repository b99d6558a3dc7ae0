"""The paper's results figures, for one bar."""

import numpy as np
import xarray as xr

from enor.plots import SOURCES, Chart, against_l_gp, chart_of, labels_in, packet_labels, style
from enor.results import Run
from enor_app.reporting.charts import trace_arguments
from enor_app.reproduction.comparison import RAMP, SOURCE, TABLE_1
from enor_app.reproduction.plan import LONG, SHORT, SHORTEST, Results


def figures(bar: str, results: Results) -> dict[str, list[Chart]]:
    sweep, runs = results
    at = {l_gp: run.predictions or xr.Dataset() for l_gp, run in sweep.runs.items()}
    paper = runs["paper"].draws
    assert paper is not None
    names = labels_in(paper)[:3]
    loads = {label: list(at[LONG]["load"].values).index(label) for label in (SOURCE, RAMP)}
    models = {"ENOR": at[LONG], "BNOR": runs["additive"].predictions or xr.Dataset()}
    return {
        "Single-level traces": [_traces(runs["single"], names)],
        "MLDA traces and densities": [
            _traces(runs["paper"], names),
            *(_about(chart_of("marginal", paper, name), name) for name in names),
            *(chart_of("pair", paper, names[1], name) for name in names[::2]),
        ],
        "Kernel": [_about(chart_of("kernel", at[l_gp]), f"l_gp {l_gp:g}") for l_gp in (LONG, SHORTEST)],
        "Group velocity and dispersion": [
            _about(chart_of(name, at[l_gp]), f"l_gp {l_gp:g}")
            for name in ("measured_velocity", "dispersion")
            for l_gp in (LONG, SHORT)
        ],
        "Training loads": [
            chart_of("training", at[l_gp], load)._replace(title=f"{label}, l_gp {l_gp:g}")
            for label, load in loads.items()
            for l_gp in (LONG, SHORTEST)
        ],
        "Wave packets": [
            _about(chart_of("packet", at[l_gp], packet), f"{label}, l_gp {l_gp:g}")
            for packet, label in enumerate(packet_labels(at[LONG]))
            for l_gp in (LONG, SHORTEST)
        ],
        "The best l_gp": [_table_1_chart(bar, results), chart_of("best", sweep.scores, sweep.values)],
        "ENOR against BNOR": [
            _about(chart_of("training", models[model], load, source), f"{model}, {label}")
            for model, source in (("ENOR", SOURCES[0]), ("BNOR", SOURCES[2]), ("BNOR", SOURCES[0]))
            for label, load in loads.items()
        ],
        "Sources of uncertainty": [
            _about(chart_of("training", at[LONG], load, source, relative=True), label)
            for source in SOURCES
            for label, load in loads.items()
        ],
    }


def _table_1_chart(bar: str, results: Results) -> Chart:
    scores = results.sweep.scores
    l_gp = scores["l_gp"].values
    curves = {
        style.ENOR.mean._replace(label="Ours"): (
            scores["training_crps"].values,
            scores["training_crps_error"].values,
        ),
        style.PRIOR._replace(label="Paper"): (np.array([TABLE_1[bar][value] for value in l_gp]), 0 * l_gp),
    }
    return Chart("Table 1", [against_l_gp(l_gp, curves, "Training CRPS", results.sweep.values)])


def _traces(run: Run, names: list[str]) -> Chart:
    return chart_of("traces", *trace_arguments(run.draws, run.settings, names))


def _about(chart: Chart, subject: str) -> Chart:
    return chart._replace(title=f"{chart.title}: {subject}")
