"""The `enor` command."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib.machinery import PathFinder
from importlib.metadata import version
from typing import Any

from enor.errors import EnorError

REFUSED, INTERRUPTED = 2, 130


def parser() -> argparse.ArgumentParser:
    # Not at the top, since `program` must come before NumPy.
    from enor_app.cli import (
        compare,
        export,
        figures,
        handout,
        predict,
        report,
        reproduce,
        resume,
        run,
        serve,
        settings,
        simulate,
        sweep,
    )

    top = argparse.ArgumentParser(
        prog="enor",
        description="Learn a simple model of the waves in a layered bar, together with how wrong it is.",
        epilog="Start with `enor serve`. For the options of a command, run `enor COMMAND --help`.",
    )
    top.add_argument("--version", action="version", version=version("enor"))
    commands = top.add_subparsers(required=True, metavar="COMMAND")
    for command in (
        serve,
        run,
        resume,
        sweep,
        compare,
        export,
        figures,
        predict,
        simulate,
        reproduce,
        report,
        handout,
        settings,
    ):
        command.add_to(commands)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal has Greek letters
    options, unknown = parser().parse_known_args(arguments)
    if unknown and "panel_flags" not in options:
        parser().error(f"unrecognized arguments: {' '.join(unknown)}")
    options.panel_flags = unknown
    try:
        return int(options.execute(options))
    except EnorError as error:
        print(f"enor: {error}", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        return INTERRUPTED


class _WithoutDask(PathFinder):
    """Hides Dask. Wherever xarray finds it, it imports all of it, which takes a second and more."""

    @classmethod
    def find_spec(cls, fullname: str, path: Any = None, target: Any = None) -> Any:
        return None if fullname in ("dask", "distributed") else super().find_spec(fullname, path, target)


def program() -> None:
    gc.set_threshold(50_000)  # or a quarter of the start-up goes to collecting nothing
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would spin on the workers' cores
    try:
        if not any(word.startswith("--sch") for word in sys.argv) and "ENOR_SCHEDULER" not in os.environ:
            sys.meta_path[:] = [_WithoutDask if each is PathFinder else each for each in sys.meta_path]
            if sys.argv[1:2] in (["run"], ["resume"], ["sweep"], ["reproduce"]):
                from enor.execution import share_imports

                share_imports()
        code = main()
    except KeyboardInterrupt:  # during the imports
        code = INTERRUPTED
    gc.freeze()  # nor need anything be collected on the way out
    sys.exit(code)
