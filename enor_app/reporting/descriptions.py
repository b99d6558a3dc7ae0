"""Settings and tables in a few words."""

import re
from collections.abc import Sequence
from typing import Any

from enor.settings import (
    PARAMETERS,
    Settings,
    applies,
    as_text,
    departures_from,
    nearest_preset,
    preset_for,
    scales_of,
    specimen_of,
    units_of,
)
from enor.text.wording import file_names

_LONGEST_NAME = 44
_KEY = "|".join(map(re.escape, sorted(PARAMETERS, key=len, reverse=True)))


def with_labels(message: str) -> str:
    """Replace each key of a setting by its control's label, or drop it where it only follows that."""
    message = re.sub(rf" \((?:{_KEY})\)", "", message)
    return re.sub(rf"(?<![\w.'])({_KEY})\b", lambda key: f"“{PARAMETERS[key[1]].label}”", message)


def brief(value: Any) -> str:
    """Return a setting's value, short enough for a sentence."""
    if len(text := as_text(value)) <= 24 or not isinstance(value, tuple):
        return text[:24]
    return (
        f"{len(value)} rows"
        if isinstance(value[0], tuple)
        else f"{len(value)} from {value[0]:g} to {value[-1]:g}"
    )


def length_text(settings: Settings) -> str:
    """Return l_gp in the units of the plots."""
    l_gp = settings["model.l_gp"]
    return l_gp if isinstance(l_gp, str) else scales_of(settings).text(l_gp, 1, 0)


def short_names(names: Sequence[str]) -> list[str]:
    """Shorten names for a legend. Both ends are kept, and any that would read alike are numbered."""
    half = _LONGEST_NAME // 2
    short = [name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}" for name in names]
    return [name if short.count(name) == 1 else f"{name} ({place})" for place, name in enumerate(short, 1)]


def main_choices(settings: Settings, is_sweep: bool = False, file: str = "") -> list[str]:
    """Name the bar or the `file` that it is from, l_gp and the nearest preset."""
    preset = nearest_preset(settings)
    if settings["data.record"]:
        bar = file or file_names(settings["data.file"]) or specimen_of(settings).name
    elif (bar := settings["bar.microstructure"]) == "table":
        bar = file or file_names([settings["bar.table"]]) or bar
    parts = [f"random D={settings['bar.disorder']:g}" if bar == "random" else bar]
    if applies("model.l_gp", settings):
        parts.append("sweep of l_gp" if is_sweep else f"l_gp {length_text(settings)}")
    return parts + [preset] * (preset != "default")


def settings_in_brief(settings: Settings, is_sweep: bool = False) -> str:
    parts, units = main_choices(settings, is_sweep), units_of(settings)
    usual = preset_for(nearest_preset(settings), settings)
    changes = departures_from(nearest_preset(settings), settings)
    told = (
        "bar.microstructure",
        "bar.disorder",
        "bar.layers",
        "bar.layer_loss",
        "bar.layer_units",
        "model.l_gp",
        "data.record",
    )
    others = [
        f"{key}={brief(units.text(key, settings[key]) if units.converts(key) else settings[key])}"
        for key in changes
        if key not in told and settings[key] != usual[key] and applies(key, settings)
    ]
    return ", ".join(parts + others[:3] + ["…"] * (len(others) > 3))
