"""`enor handout`"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

from enor.errors import EnorError
from enor.settings import require_resolvable
from enor_app.cli.options import add_settings_options, add_worker_options, settings_from
from enor_app.server.options import ServerOptions


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "handout", help="make one HTML file with the plots and the l_gp slider, for use offline"
    )
    add_settings_options(parser)
    parser.add_argument("--out", required=True, type=Path, metavar="FILE.html", help="a new file")
    parser.add_argument(
        "--lessons",
        nargs="?",
        const=True,
        type=Path,
        metavar="DIR",
        help="add the lessons, each beside its figure; with DIR, your own lessons too",
    )
    add_worker_options(parser)
    parser.set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    from enor.execution import WorkerPool
    from enor.results.folder import require_new_file, write_whole
    from enor_app.server.host import Host
    from enor_app.views.making_handouts import handout_of

    settings = settings_from(options)
    require_resolvable(settings)
    require_new_file(options.out)
    own_lessons = options.lessons if isinstance(options.lessons, Path) else None
    if own_lessons and not own_lessons.is_dir():
        raise EnorError(f"--lessons must be a folder, and {own_lessons} is not one.")
    with tempfile.TemporaryDirectory() as runs, WorkerPool(options.workers, options.scheduler) as pool:
        host = Host(ServerOptions(Path(runs), lessons=own_lessons), pool)
        try:
            content = handout_of(
                host, settings, bool(options.lessons), lambda line: print(line, file=sys.stderr)
            )
        finally:
            host.jobs.stop_all()
    write_whole(options.out, content)
    print(f"Wrote {options.out}, of {len(content) / 1e6:.1f} MB.")
    return 0
