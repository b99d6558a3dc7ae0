"""`enor report`"""

import argparse
from pathlib import Path
from typing import Any

from enor_app.cli.options import describe


def add_to(commands: Any) -> None:
    parser = commands.add_parser("report", help="write a run or a sweep as one HTML file that opens offline")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a sweep")
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.html", help="a new file")
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.results import is_sweep, load_run, load_sweep
    from enor.results.folder import require_new_file, write_whole
    from enor_app.reporting.report import report_html
    from enor_app.server.run_store import read_labels

    folder = options.folder
    require_new_file(options.out)
    result = load_sweep(folder) if is_sweep(folder) else load_run(folder)
    describe(result.settings, is_sweep(folder))
    title = read_labels(folder).title or folder.resolve().name
    write_whole(options.out, report_html(result, title).encode(errors="replace"))
    print(f"Wrote {options.out}.")
    return 0
