"""Pure functions from results to charts, which are plain data. Only `notebook` loads HoloViews and Bokeh."""

from enor.plots import style
from enor.plots.bands import EMPTY, axis
from enor.plots.catalogue import chart_of
from enor.plots.chart import Chart
from enor.plots.comparison import COMPARED, MOST_COMPARED, run_look, tested_waves
from enor.plots.csv_files import chart_csv
from enor.plots.diagnostics import DIAGNOSTICS_HEADINGS, diagnostics_rows, has_draws
from enor.plots.every_chart import draw_charts, prediction_charts, sweep_charts, training_charts
from enor.plots.fit import SOURCES
from enor.plots.frames import Frame, frame_of
from enor.plots.loss import LOSS_CHARTS, has_loss
from enor.plots.packets import packet_labels, packet_scores
from enor.plots.parameters import LOG_POSTERIOR, labels_in, parameter_labels, units_note
from enor.plots.subchain import PHASES, narration
from enor.plots.sweep import SCORE_CHARTS, Marks, against_l_gp, inferred_range
from enor.plots.units import load_labels

__all__ = [
    "COMPARED",
    "DIAGNOSTICS_HEADINGS",
    "EMPTY",
    "LOG_POSTERIOR",
    "LOSS_CHARTS",
    "MOST_COMPARED",
    "PHASES",
    "SCORE_CHARTS",
    "SOURCES",
    "Chart",
    "Frame",
    "Marks",
    "against_l_gp",
    "axis",
    "chart_csv",
    "chart_of",
    "diagnostics_rows",
    "draw_charts",
    "frame_of",
    "has_draws",
    "has_loss",
    "inferred_range",
    "labels_in",
    "load_labels",
    "narration",
    "packet_labels",
    "packet_scores",
    "parameter_labels",
    "prediction_charts",
    "run_look",
    "style",
    "sweep_charts",
    "tested_waves",
    "training_charts",
    "units_note",
]
