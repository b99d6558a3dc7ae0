"""`enor figures`"""

import argparse
from pathlib import Path
from typing import Any

from enor.errors import EnorError
from enor_app.cli.options import describe

CAPTIONS = "captions.txt"


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "figures", help="draw each plot of a run or a sweep, as a figure for a paper"
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    parser.add_argument("--out", required=True, type=Path, metavar="FOLDER", help="a new or empty folder")
    parser.add_argument(
        "--format", type=str.lower, choices=("pdf", "svg", "png"), default="pdf", help="(default: pdf)"
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.plots.figures import figure_file
    from enor.results import is_sweep, load_run, load_sweep
    from enor.results.folder import require_empty, write_whole

    require_empty(options.out)
    is_of_sweep = is_sweep(options.folder)
    result: Any = load_sweep(options.folder) if is_of_sweep else load_run(options.folder)
    describe(result.settings, is_of_sweep)
    charts = _of_sweep(result) if is_of_sweep else _of_run(result)
    if not charts:
        raise EnorError(f"{options.folder} has nothing to draw yet. Let it finish, or resume it.")
    captions = []
    for name, chart in charts.items():
        file = f"{name}.{options.format}"
        write_whole(options.out / file, figure_file(chart, options.format))
        captions.append(f"{file}: {chart.title}. {chart.caption}".strip() + "\n")
    write_whole(options.out / CAPTIONS, "".join(captions).encode())
    print(f"Wrote {len(charts)} figures in {options.out}. {CAPTIONS} says what each shows.")
    return 0


def _of_run(run: Any) -> dict[str, Any]:
    from enor import plots

    charts: dict[str, Any] = {}
    if run.predictions is not None and "kernel_band" in run.predictions:
        charts |= plots.prediction_charts(run.predictions) | plots.training_charts(run.predictions)
    if "spectrum" in charts:  # its title on the page leans on the plot before it
        charts["spectrum"] = charts["spectrum"]._replace(title="Spectrum of the record")
    if plots.has_draws(run.draws):
        charts |= plots.draw_charts(run.draws, run.settings["sampler.method"] == "mlda")
    return charts


def _of_sweep(sweep: Any) -> dict[str, Any]:
    from enor import plots

    return plots.sweep_charts(sweep.scores, sweep.values) if sweep.runs else {}
