"""What to change for a better verdict on a bar. The tests try each remedy."""

from collections.abc import Mapping
from typing import Any

from enor.inference.error_size import NO_FIELD
from enor.settings import PARAMETERS, Settings

RECIPE = "long-range"  # the preset for forecasts
_ENOUGH_MEMBERS = 40  # the 95% band of fewer covers under 90%, even if they are right


def named(key: str) -> str:
    return f"{PARAMETERS[key].label} ({key})"


LATER = f"Raise {named('prediction.time')}."
EARLIER = f"Lower {named('prediction.time')}, to test a shorter way."


def uses_recipe(settings: Settings) -> bool:
    return settings.uses("model.embedding", "series") and settings.uses("model.dispersion_error", "fitted")


def has_field(summary: Mapping[str, Any]) -> bool:
    return bool((summary.get("ln_sigma_gp") or 0) >= NO_FIELD + 1)


def for_bar(settings: Settings, has_field: bool, is_too_narrow: bool) -> str:
    """Return a remedy, or nothing if none is known to help."""
    if not uses_recipe(settings):
        return f"Use the {RECIPE} preset."
    if is_too_narrow and (words := for_few_members(settings)):
        return words
    if has_field and settings["model.l_gp"] not in ("auto", "infer"):
        return f"Set {named('model.l_gp')} to auto."
    recipe = Settings(preset=RECIPE)
    if settings["prediction.corrector"] != recipe["prediction.corrector"]:
        return f"Set {named('prediction.corrector')} to {recipe['prediction.corrector']}."
    cells = settings.replace({"grid.horizon_cells": "auto"}).number("grid.horizon_cells")
    if settings["grid.horizon"] == "auto" and settings.number("grid.horizon_cells") < cells:
        return f"Raise {named('grid.horizon_cells')} to {cells:g}."
    return ""


def for_few_members(settings: Settings) -> str:
    return (
        f"Raise {named('prediction.members')} to 100."
        if settings["prediction.members"] < _ENOUGH_MEMBERS
        else ""
    )
