"""`enor compare`"""

import argparse
import itertools
import shutil
import textwrap
import unicodedata
from pathlib import Path
from typing import Any

from enor.errors import EnorError

_NARROWEST_COLUMN = 24


def add_to(commands: Any) -> None:
    parser = commands.add_parser("compare", help="show the settings in which runs differ, and their scores")
    parser.add_argument(
        "folders",
        nargs="+",
        type=Path,
        metavar="DIR",
        help="the folder of a run, or of a sweep for all its runs",
    )
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.results import Run, compare, is_sweep, load_run, load_sweep

    runs: list[Run] = []
    for folder in options.folders:
        runs += load_sweep(folder).runs.values() if is_sweep(folder) else [load_run(folder)]
    if len(runs) < 2:
        raise EnorError(f"A comparison needs two runs or more, not {len(runs)}.")
    found = compare(runs)
    for number, run in enumerate(runs, 1):
        print(f"Run {number} is {run.folder}")
    names = [f"Run {number}" for number in range(1, len(runs) + 1)]
    settings = found.settings or {"(none differ)": []}
    gap: tuple[str, list[str]] = ("", [])
    rows = [gap, ("Setting", names), *settings.items(), gap, ("Score", names), *found.scores.items()]
    print(_table(rows, len(runs)))
    for note in found.notes:
        print(f"\n{note}")
    return 0


def _table(rows: list[tuple[str, list[str]]], columns: int) -> str:
    """Lay the rows out for the terminal. A long cell goes on in the next line, so nothing is cut off."""
    first = max(len(label) for label, _ in rows)
    room = max((shutil.get_terminal_size((120, 24)).columns - first) // columns - 2, _NARROWEST_COLUMN)
    width = min(room, max(len(cell) for _, cells in rows for cell in cells))
    lines = []
    for label, cells in rows:
        wrapped = (textwrap.wrap(cell, width) for cell in cells)
        for head, *parts in itertools.zip_longest([label], *wrapped, fillvalue=""):
            # A mark such as the hat of R̂ takes no room.
            label_width = first + sum(map(bool, map(unicodedata.combining, head)))
            line = "  ".join([head.ljust(label_width), *(part.ljust(width) for part in parts)])
            lines.append(line.rstrip())
    return "\n".join(lines)
