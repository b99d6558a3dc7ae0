"""`enor settings`"""

import argparse
from typing import Any

from enor.settings import reference_markdown


def add_to(commands: Any) -> None:
    commands.add_parser("settings", help="list every setting, with its meaning").set_defaults(execute=execute)


def execute(options: argparse.Namespace) -> int:
    print(reference_markdown(), end="")
    return 0
