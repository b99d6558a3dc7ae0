"""The host's choices, which reach the served app through the environment and the command line."""

import argparse
import ipaddress
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from enor.errors import EnorError

CAPS = {
    "max_run_size": "the largest run or sweep that a visitor may start, where a default run has size 1",
    "max_runs": "how many runs each visitor may keep",
    "max_disk": "the most megabytes that the folder of runs may take",
}
OPTIONS = ("runs", "lessons", "scheduler", "shared", *CAPS)


@dataclass(frozen=True)
class ServerOptions:
    runs: Path = Path("enor-runs")
    shared: bool = False  # if not, whoever opens the page owns every run
    lessons: Path | None = None
    scheduler: str | None = None
    max_run_size: float = math.inf
    max_runs: float = math.inf
    max_disk: float = math.inf

    @classmethod
    def current(
        cls, environment: Mapping[str, str] = os.environ, arguments: Sequence[str] | None = None
    ) -> "ServerOptions":
        given: dict[str, Any] = {name: text for name in OPTIONS if (text := environment.get(variable(name)))}
        given |= {name: Path(given[name]).resolve() for name in ("runs", "lessons") if name in given}
        given |= {name: _positive(name, given[name]) for name in CAPS if name in given}
        private = _is_private(sys.argv if arguments is None else arguments, environment)
        given["shared"] = "shared" in given or not private
        return cls(**given)


def variable(option: str) -> str:
    return f"ENOR_{option.upper()}"


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _positive(option: str, text: str) -> float:
    try:
        if float(text) > 0:
            return float(text)
    except ValueError:
        pass
    raise EnorError(f"{flag(option)} ({variable(option)}) must be a number above 0, not {text!r}.")


def _is_private(arguments: Sequence[str], environment: Mapping[str, str]) -> bool:
    """Tell whether only this machine can reach the page. A login or a foreign origin says otherwise."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--address", default=environment.get("BOKEH_ADDRESS", ""))
    parser.add_argument("--allow-websocket-origin", action="append", dest="origins", default=[])
    parser.add_argument("--basic-auth", "--oauth-provider", "--auth-module", dest="login")
    given = parser.parse_known_args(arguments)[0]
    origins = [*given.origins, *filter(None, environment.get("BOKEH_ALLOW_WS_ORIGIN", "").split(","))]
    login = given.login or any(map(environment.get, ("PANEL_BASIC_AUTH", "PANEL_OAUTH_PROVIDER")))
    return not login and all(
        map(_is_loopback, [given.address, *(origin.rsplit(":", 1)[0] for origin in origins)])
    )


def _is_loopback(name: str) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False
