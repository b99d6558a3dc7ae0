"""The host's choices, which reach the served app through the environment."""

import math
import os
from collections.abc import Mapping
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
        cls, environment: Mapping[str, str] = os.environ, is_private: bool = False
    ) -> "ServerOptions":
        given: dict[str, Any] = {name: text for name in OPTIONS if (text := environment.get(variable(name)))}
        given |= {name: Path(given[name]).resolve() for name in ("runs", "lessons") if name in given}
        given |= {name: _positive(name, given[name]) for name in CAPS if name in given}
        given["shared"] = "shared" in given or not is_private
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
