"""All visitors must share one server process, since it owns the runs, the workers and the turns."""

import argparse
from collections.abc import Sequence

from enor.errors import EnorError


def require_one_process(arguments: Sequence[str]) -> None:
    """Refuse a command line of `panel serve` that asks for several, as 0 does too."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--num-procs", nargs="?", default="1")
    if parser.parse_known_args(arguments)[0].num_procs != "1":
        raise EnorError("--num-procs is not supported: all visitors must share one server process.")
