"""Pure functions from xarray data to HoloViews plots. Importing this loads HoloViews and Bokeh."""

from enor.plots import style
from enor.plots.bands import EMPTY, Beside, axis
from enor.plots.bar import bar_chart
from enor.plots.chart import SYMBOLS, Chart, legend
from enor.plots.comparison import COMPARED, comparison_chart, run_look
from enor.plots.diagnostics import (
    DIAGNOSTICS_HEADINGS,
    acceptance_chart,
    autocorrelation_chart,
    diagnostics_rows,
    has_draws,
    information_chart,
    marginal_chart,
    pair_chart,
    rank_chart,
)
from enor.plots.dispersion import (
    dispersion_chart,
    group_velocity_chart,
    kernel_chart,
    localisation_chart,
    measured_velocity_chart,
)
from enor.plots.drawing import Drawing
from enor.plots.field import field_chart, l_gp_chart
from enor.plots.fit import SOURCES, load_chart, load_scores_chart
from enor.plots.inputs import averaging_chart, log_chart, record_chart, spectrum_chart
from enor.plots.packets import driven_chart, film_chart, packet_chart, packet_labels
from enor.plots.parameters import LOG_POSTERIOR, labels_in, parameter_labels
from enor.plots.subchain import PHASES, chain_chart, narration
from enor.plots.sweep import SCORE_CHARTS, Marks, against_l_gp, best_chart, preview_score_chart, score_chart
from enor.plots.traces import trace_chart

__all__ = [
    "COMPARED",
    "DIAGNOSTICS_HEADINGS",
    "EMPTY",
    "LOG_POSTERIOR",
    "PHASES",
    "SCORE_CHARTS",
    "SOURCES",
    "SYMBOLS",
    "Beside",
    "Chart",
    "Drawing",
    "Marks",
    "acceptance_chart",
    "against_l_gp",
    "autocorrelation_chart",
    "averaging_chart",
    "axis",
    "bar_chart",
    "best_chart",
    "chain_chart",
    "comparison_chart",
    "diagnostics_rows",
    "dispersion_chart",
    "driven_chart",
    "field_chart",
    "film_chart",
    "group_velocity_chart",
    "has_draws",
    "information_chart",
    "kernel_chart",
    "l_gp_chart",
    "labels_in",
    "legend",
    "load_chart",
    "load_scores_chart",
    "localisation_chart",
    "log_chart",
    "marginal_chart",
    "measured_velocity_chart",
    "narration",
    "packet_chart",
    "packet_labels",
    "pair_chart",
    "parameter_labels",
    "preview_score_chart",
    "rank_chart",
    "record_chart",
    "run_look",
    "score_chart",
    "spectrum_chart",
    "style",
    "trace_chart",
]  # fmt: skip
