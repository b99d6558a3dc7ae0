"""`enor serve`"""

import argparse
import os
import socket
import sys
from pathlib import Path
from typing import Any

from enor.errors import EnorError
from enor_app.cli.options import add_scheduler_option
from enor_app.server.one_process import require_one_process
from enor_app.server.options import CAPS, OPTIONS, ServerOptions, flag, variable


def add_to(commands: Any) -> None:
    parser = commands.add_parser(
        "serve",
        help="open the dashboard",
        epilog="Other flags go to `panel serve`, such as --show, --allow-websocket-origin and --basic-auth.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--port", type=int, default=5006, metavar="N", help="the port to listen on (default: 5006)"
    )
    parser.add_argument(
        "--address",
        default="127.0.0.1",
        metavar="A",
        help="the address to listen on (default: 127.0.0.1, for this machine only)",
    )
    parser.add_argument(
        "--runs", type=Path, metavar="DIR", help=f"where runs are kept (default: {ServerOptions.runs})"
    )
    parser.add_argument(
        "--lessons", type=Path, metavar="DIR", help="a folder of your own lessons, to add to ours"
    )
    add_scheduler_option(parser)
    room = parser.add_argument_group("for a class")
    room.add_argument(
        "--shared",
        action="store_const",
        const=1,
        help="give each visitor their own runs, even if only this machine can connect",
    )
    for cap, meaning in CAPS.items():
        room.add_argument(flag(cap), metavar="N", help=meaning)
    parser.set_defaults(execute=execute, panel_flags=[])


def execute(options: argparse.Namespace) -> int:
    require_one_process(options.panel_flags)
    _require_free(options.address, options.port)
    if options.runs is not None and options.runs.exists() and not options.runs.is_dir():
        raise EnorError(f"--runs must be a folder, and {options.runs} is not one.")
    if options.lessons is not None and not options.lessons.is_dir():
        raise EnorError(f"--lessons must be a folder, and {options.lessons} is not one.")
    given = {variable(name): str(value) for name in OPTIONS if (value := getattr(options, name)) is not None}
    if scheduler := ServerOptions.current(os.environ | given).scheduler:
        from enor.execution import Cluster

        Cluster(scheduler, None).close()  # to refuse here, rather than in the server's log
    os.environ.update(given)

    from panel.command import main

    app = Path(__file__).parents[1]
    sys.argv = ["panel", "serve", str(app), f"--port={options.port}", f"--address={options.address}"]
    # When a class arrives at once, a browser may need longer than Bokeh allows to connect to its page.
    sys.argv += ["--unused-session-lifetime=60000", *options.panel_flags]
    main()
    return 0


def _require_free(address: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise EnorError(f"--port must be from 0 to 65535, not {port}.")
    try:
        family = socket.AF_INET6 if ":" in address else socket.AF_INET
        socket.create_server((address, port), family=family).close()
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        raise EnorError(f"Cannot listen on {address}:{port}: {reason}. Change --port or --address.") from None
