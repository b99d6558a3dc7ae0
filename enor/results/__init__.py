"""Runs and sweeps: what they hold, how they are stored, and what they say."""

from enor.data.drive_shapes import CYCLES, pulse, tone_burst
from enor.inference.diagnostics import ESS_NEEDED, R_HAT_LIMIT, arviz_statistics
from enor.inference.draws import all_parameters, draw_count
from enor.prediction.jackknife import rank
from enor.results import folder
from enor.results.advice import Advice, advice_text, advise_l_gp
from enor.results.checking import check_run
from enor.results.comparison import compare
from enor.results.lammps import LAMMPS_SCRIPT, WITHOUT_LOSS
from enor.results.own_drive import QUANTITIES, as_drive, waves_as_csv
from enor.results.preview import Preview, previews_of
from enor.results.recommendations import recommend_l_gp
from enor.results.run import Run, exported_files, load_run, prediction_for
from enor.results.scores_by_l_gp import sweep_scores
from enor.results.stored_truth import WRONG_TRUTH, with_truth_checked
from enor.results.sweep import (
    PAPER_DIVISORS,
    Sweep,
    is_sweep,
    load_sweep,
    planned_settings,
    read_plan,
    run_folder,
    sweep_differences,
    sweep_values,
)
from enor.results.trust.remedies import RECIPE, uses_recipe
from enor.results.verdicts import GOOD, Verdict, no_field_note, qualified_trust, trust_verdict, verdict

__all__ = [
    "CYCLES",
    "ESS_NEEDED",
    "GOOD",
    "LAMMPS_SCRIPT",
    "PAPER_DIVISORS",
    "QUANTITIES",
    "RECIPE",
    "R_HAT_LIMIT",
    "WITHOUT_LOSS",
    "WRONG_TRUTH",
    "Advice",
    "Preview",
    "Run",
    "Sweep",
    "Verdict",
    "advice_text",
    "advise_l_gp",
    "all_parameters",
    "arviz_statistics",
    "as_drive",
    "check_run",
    "compare",
    "draw_count",
    "exported_files",
    "folder",
    "is_sweep",
    "load_run",
    "load_sweep",
    "no_field_note",
    "planned_settings",
    "prediction_for",
    "previews_of",
    "pulse",
    "qualified_trust",
    "rank",
    "read_plan",
    "recommend_l_gp",
    "run_folder",
    "sweep_differences",
    "sweep_scores",
    "sweep_values",
    "tone_burst",
    "trust_verdict",
    "uses_recipe",
    "verdict",
    "waves_as_csv",
    "with_truth_checked",
]  # fmt: skip
