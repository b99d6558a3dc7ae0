"""`enor export`"""

import argparse
import sys
from pathlib import Path
from typing import Any

from enor.errors import EnorError
from enor_app.cli.options import describe


def add_to(commands: Any) -> None:
    parser = commands.add_parser("export", help="write a run's kernel, group velocity and draws as CSV files")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run")
    parser.add_argument("--out", required=True, type=Path, metavar="FOLDER", help="a new or empty folder")
    parser.add_argument(
        "--lammps", action="store_true", help="also write a data file and an input script for LAMMPS"
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.results import LAMMPS_SCRIPT, WITHOUT_LOSS

    run = one_run(options.folder)
    folder = run.export(options.out, lammps=options.lammps)
    print(f"Wrote {', '.join(sorted(path.name for path in folder.iterdir()))} in {folder}.")
    if options.lammps:
        print(f"In that folder, `lmp -in {LAMMPS_SCRIPT}` runs the mean kernel, without the model's error.")
        if (folder / "damping.csv").exists():
            print(f"Warning: {WITHOUT_LOSS}", file=sys.stderr)
    return 0


def one_run(folder: Path) -> Any:
    """Load a run, and say what it was learnt from and whether to trust it."""
    from enor.results import is_sweep, load_run, trust_verdict

    if is_sweep(folder):
        raise EnorError(f"{folder} is a sweep. Name the folder of one of its runs.")
    run = load_run(folder)
    describe(run.settings)
    if trust := trust_verdict(run.summary):
        print(f"{trust.headline}. {trust.advice}")
    return run
