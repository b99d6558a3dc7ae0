"""Gives settings that an earlier release stored the meaning that they had then."""

from collections.abc import Mapping
from typing import Any

from enor.settings.declaration import PARAMETERS
from enor.settings.effect import applies
from enor.settings.inputs import LONGER_BURN_IN, with_files_read
from enor.settings.physical import without_units
from enor.settings.scaling import LONGEST_CELL, scaling_of

_ADDED_IN_FORMAT_2 = {
    "model.embedding", "model.dispersion_error", "model.prior_centre", "model.rules",
    "grid.horizon_cells", "training.duration", "prediction.layers",
}  # fmt: skip
_ADDED_IN_FORMAT_3 = {
    "bar.columns",
    "bar.depth",
    "bar.notes",
    *(key for key in PARAMETERS if key.startswith("data.")),
}
_ADDED_IN_FORMAT_5 = {
    "model.covariance",
    "model.own_error",
    "model.field_shape",
    "model.short_waves",
    "training.bars",
    "prediction.small_errors",
}
_ADDED_IN_FORMAT_6 = {"bar.q1", "bar.q2", "bar.q_frequency", "bar.layer_loss"}
_ADDED = _ADDED_IN_FORMAT_2 | _ADDED_IN_FORMAT_3 | {"sampler.stop"} | _ADDED_IN_FORMAT_5 | _ADDED_IN_FORMAT_6
_ADDED |= {"bar.tolerance"}
# What the presets had before format 4. From then until format 8 they had the direct step.
_EARLIER_DEFAULTS = {
    "sampler.base": ("random_walk",),
    "sampler.stop": ("draws",),
    "sampler.draws": (350, 400),
    "sampler.tune": (60,),
    "sampler.subchain": (300,),
}
# The long-range preset before format 5: its choices then and now, and what it had in place of auto.
_RECIPE_CHOICES = {
    "model.field_shape": ("plain", "layers"),
    "model.short_waves": ("fitted", "lifted"),
    "training.bars": ("one", "several"),
    "prediction.small_errors": ("none", "fitted"),
}
_RECIPE_NUMBERS = {"grid.horizon_cells": 6.0, "model.regularisation": 1e-9}


def earlier_defaults_in(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `stored` values that were defaults once, where `asked` has today's.

    With them, a script that names its folder again still finds the run that it made there.
    """
    recipe = _earlier_recipe_in(stored, asked)
    if stored["sampler.base"] == "balanced":
        return recipe
    keys = [key for key, values in _EARLIER_DEFAULTS.items() if stored[key] in values]
    if stored["sampler.base"] == "direct":
        keys = ["sampler.base", *["sampler.tune"] * (stored["sampler.tune"] == LONGER_BURN_IN)]
    today = {key: PARAMETERS[key].default for key in _EARLIER_DEFAULTS}
    if (asked["sampler.method"], asked["sampler.base"]) != ("mlda", "balanced"):
        today["sampler.tune"] = LONGER_BURN_IN
    return recipe | {key: stored[key] for key in keys if asked[key] == today[key]}


def _earlier_recipe_in(stored: Mapping[str, Any], asked: Mapping[str, Any]) -> dict[str, Any]:
    """Go back to the earlier long-range preset, if that is stored and today's is asked for."""
    if not all(stored[key] == then and asked[key] == now for key, (then, now) in _RECIPE_CHOICES.items()):
        return {}
    numbers = {key: value for key, value in _RECIPE_NUMBERS.items() if asked[key] == "auto"}
    return {key: stored[key] for key in _RECIPE_CHOICES} | numbers


def migrated(values: Mapping[str, Any]) -> dict[str, Any]:
    """Add `model.rules = 1` to a whole set of format 1's settings, if later rules would change its run.

    The values must have their stored types. The other new settings have format 1's behaviour as their default.
    """
    if values.keys() | {"bar.layers"} != PARAMETERS.keys() - _ADDED:
        return dict(values)
    values = with_files_read(dict(values))
    whole = without_units({key: PARAMETERS[key].default for key in PARAMETERS} | values)
    scale, infers = scaling_of(whole), whole["model.l_gp"] == "infer" and applies("model.l_gp", whole)
    is_stack = len(scale.layers[0]) > LONGEST_CELL
    differs = infers or is_stack or scale.automatic(whole) != scale.automatic(whole | {"model.rules": 1})
    return dict(values) | ({"model.rules": 1} if differs else {})
