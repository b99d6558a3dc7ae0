"""The page's address: a preset, the settings that differ from it, and a run."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from enor.errors import SettingsError
from enor.settings import Settings
from enor.settings.kinds import as_text
from enor.settings.values import converted


class Link(NamedTuple):
    preset: str
    changes: dict[str, Any]
    run: str | None
    problems: list[str]


def read_link(arguments: Mapping[str, str]) -> Link:
    """Keeps what is valid and names the rest. Keys without a dot belong to Panel or the browser."""
    preset, problems = arguments.get("preset", "default"), []
    try:
        Settings(preset=preset)
    except SettingsError as error:
        preset, problems = "default", [str(error)]
    changes: dict[str, Any] = {}
    for key, text in arguments.items():
        try:
            changes |= converted({key: text}) if "." in key else {}
        except SettingsError as error:
            problems.append(str(error))
    return Link(preset, changes, arguments.get("run"), problems)


def query_string(preset: str, settings: Settings, run: str | None, dark: bool = False) -> str:
    base = Settings(preset=preset)
    arguments = {"preset": preset} if preset != "default" else {}
    arguments |= {key: as_text(value) for key, value in settings.items() if value != base[key]}
    arguments |= ({"run": run} if run else {}) | ({"theme": "dark"} if dark else {})
    return "?" + urlencode(arguments, safe=",") if arguments else ""
