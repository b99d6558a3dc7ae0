"""The page's address: a preset, the settings that differ from it, and what is on screen."""

import hashlib
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode

from enor.errors import SettingsError
from enor.settings import OF_READING, Settings, converted, departures_from

_LONGEST_TABLE_TEXT, _MOST_TABLES = 2000, 100
# Tables too long for an address stay here, and the address holds their digest.
_long_tables: OrderedDict[str, str] = OrderedDict()


class Link(NamedTuple):
    preset: str
    changes: dict[str, Any]
    problems: list[str]


def read_link(arguments: Mapping[str, str]) -> Link:
    """Keep what is valid, and name the rest. Keys without a dot are no settings."""
    preset, problems = arguments.get("preset", "default"), []
    try:
        Settings(preset=preset)
    except SettingsError as error:
        preset, problems = "default", [str(error)]
    texts = {key: text for key, text in arguments.items() if "." in key}
    if texts.pop("bar.table", None):
        problems.append("bar.table cannot be given in a link; upload the table.")
    if texts.pop("data.file", None):
        problems.append("data.file cannot be given in a link; upload the record.")
    texts = {key: text for key, text in texts.items() if key not in OF_READING}
    if arguments.get("table") in _long_tables:
        texts["bar.layers"] = _long_tables[arguments["table"]]
    changes: dict[str, Any] = {}
    for key, text in texts.items():
        try:
            changes |= converted({key: text})
        except SettingsError as error:
            is_record = key == "data.record"
            problems.append("This server no longer has its record; upload it." if is_record else str(error))
    if changes.get("bar.microstructure") == "table" and not changes.get("bar.layers"):
        del changes["bar.microstructure"]
        problems.append("It holds no layer table that this server knows; upload the table.")
    return Link(preset, changes, problems)


def query_string(preset: str, settings: Settings, **on_screen: str | None) -> str:
    changes = departures_from(preset, settings)
    # An address that names nothing opens the first screen, and not the default preset.
    is_implied = preset == "default" and (changes or on_screen.get("run") or on_screen.get("sweep"))
    arguments = ({} if is_implied else {"preset": preset}) | changes
    if len(arguments.get("bar.layers", "")) > _LONGEST_TABLE_TEXT:
        text = arguments.pop("bar.layers")
        arguments["table"] = digest = hashlib.sha256(text.encode()).hexdigest()[:16]
        _long_tables[digest] = text
        while len(_long_tables) > _MOST_TABLES:
            _long_tables.popitem(last=False)
    arguments |= {name: value for name, value in on_screen.items() if value}
    return "?" + urlencode(arguments, safe=",:")
