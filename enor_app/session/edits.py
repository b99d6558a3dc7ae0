"""The ways in which choices change. Each returns new, valid choices, or raises `EnorError`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from enor.errors import EnorError
from enor.settings import (
    OF_READING,
    PARAMETERS,
    PATHS,
    POWERS,
    RECORD_DEFAULTS,
    Settings,
    applies,
    converted,
    implied,
    nearest_preset,
    preset_for,
    require_resolvable,
    scales_of,
    units_of,
)
from enor.text.units import split_quantity
from enor_app.session.inputs import CONTENTS, Input
from enor_app.session.state import Choices

L_GP = "model.l_gp"
_NO_FILE = {key: PARAMETERS[key].default for key in (*OF_READING, *CONTENTS)}
_OF_THE_BAR = [key for key in PARAMETERS if key.startswith("bar.")]


def box_text(settings: Settings, key: str) -> str:
    """Return what a setting's box shows, in the units of the plots."""
    return units_of(settings).numbers(key, settings[key])


def box_value(settings: Settings, key: str, text: str) -> Any:
    """Return the value that the text of a box stands for."""
    units = units_of(settings)
    if units.converts(key) and split_quantity(text.lstrip("[( ")):
        return units.read(key, text)
    return converted({key: text})[key]


def can_be_set(settings: Settings, key: str) -> bool:
    """Tell whether a setting has an effect, or gets one by being set."""
    return key in OF_READING or applies(key, dict(settings) | implied(settings, {key: settings[key]}))


def with_changes(choices: Choices, changes: Mapping[str, Any]) -> Choices:
    values = dict(choices.settings) | implied(choices.settings, changes) | dict(changes)
    leaves_table = values["bar.microstructure"] != "table" and not values["data.record"]
    if leaves_table:
        values |= _NO_FILE
    return Choices(
        choices.preset,
        _valid(values),
        None if leaves_table else choices.input,
        choices.has_own_l_gp or L_GP in changes,
    )


def with_preset(choices: Choices, preset: str) -> Choices:
    """Take over how a preset calibrates. The input stays, and so does an l_gp that the visitor has chosen."""
    values = dict(preset_for(preset, choices.settings))
    for key, value in choices.settings.items():
        if key.startswith(("bar.", "data.")) or (key == L_GP and choices.has_own_l_gp):
            values[key] = value
    return replace(choices, preset=preset, settings=_valid(values))


def with_input(choices: Choices, given: Input) -> Choices:
    """Use a file in place of the bar, or of the last file. Nothing of that one is left in the settings."""
    if given.kind == "record":
        bar = {key: PARAMETERS[key].default for key in _OF_THE_BAR}
    else:
        bar = {"bar.microstructure": "table"}
    return _with_specimen(choices, _NO_FILE | bar | dict(given.values), given)


def with_bar_of(choices: Choices, earlier: Choices) -> Choices:
    """Go back to the bar of earlier choices."""
    bar = {key: earlier.settings[key] for key in _OF_THE_BAR}
    return _with_specimen(choices, _NO_FILE | bar, earlier.input)


def adopted(settings: Settings, given: Input | None) -> Choices:
    """Return the choices that a stored run stands for, under the preset that is nearest to it."""
    # No visitor may name or learn a path of the server.
    values = dict(settings) | {key: PARAMETERS[key].default for key in PATHS}
    settings = Settings(values if given else values | _NO_FILE)
    preset = nearest_preset(settings)
    return Choices(preset, settings, given, settings[L_GP] != preset_for(preset, settings)[L_GP])


def _with_specimen(choices: Choices, changes: dict[str, Any], given: Input | None) -> Choices:
    before = choices.settings
    values = dict(before) | changes
    if bool(values["data.record"]) != bool(before["data.record"]):
        preset = preset_for(choices.preset, values)
        values |= {key: preset[key] for key in RECORD_DEFAULTS}
        return Choices(choices.preset, _valid(values), given)
    if not (scales_of(before).is_si and scales_of(values).is_si):
        return replace(choices, settings=_valid(values), input=given)
    preset = preset_for(choices.preset, values)
    typed = [key for key in POWERS if before[key] != preset[key] or (key == L_GP and choices.has_own_l_gp)]
    try:
        # 30 mm stays 30 mm, though the model's units change with the file.
        kept = {key: units_of(before).text(key, before[key], 12) for key in typed}
        return replace(choices, settings=_valid(values | kept), input=given)
    except EnorError:  # a length that suited a laminate means nothing for a well
        return Choices(choices.preset, _valid(values | {key: preset[key] for key in typed}), given)


def _valid(values: Mapping[str, Any]) -> Settings:
    settings = Settings(values)
    require_resolvable(settings)
    return settings
