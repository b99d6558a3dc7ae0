"""Previews as the page shows them. Those of the first screen's slider come with the package."""

import json
import logging
import threading
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path

import xarray as xr
from cachetools import cached

from enor.errors import EnorError
from enor.execution import Mapper
from enor.previews import has_quick_preview, previewed
from enor.results import PAPER_DIVISORS, RECIPE, Preview, previews_of
from enor.results.folder import write_whole
from enor.results.netcdf import dataset_in, netcdf_bytes
from enor.settings import Settings
from enor_app.server.caching import cached_with_settings

STORED = Path(str(files("enor_assets"))) / "previews"
STOP_DIVISORS = (256, *PAPER_DIVISORS[::-1])  # the slider stops at L/256, L/128 and so on, up to 2L
_SAME_IN_BOTH_METHODS = ("prediction.packets", "prediction.time", "prediction.length", "grid.dx", "grid.dt")


@cache
def first_screen() -> Settings:
    """Return the settings with which a page opens. On this bar, both l_gp and D matter."""
    return Settings({"bar.microstructure": "random"}, preset=RECIPE)


def stop_lengths(settings: Settings) -> list[float]:
    length = settings.number("bar.length")
    return [length / divisor for divisor in STOP_DIVISORS]


@cached_with_settings
def at_length(settings: Settings, l_gp: float) -> Settings:
    return settings.replace({"model.l_gp": l_gp})


@cached_with_settings
def subject_of(settings: Settings) -> Settings:
    """Return the settings that stand for all that have the same preview."""
    return previewed(settings)


@cached_with_settings
def published_method(settings: Settings) -> Settings:
    """Return the paper's method on the same bar, with the same packets and, if it is fixed, the same l_gp."""
    kept = {
        key: value
        for key, value in settings.items()
        if key.startswith("bar.") or key in _SAME_IN_BOTH_METHODS
    }
    if settings["model.l_gp"] != "infer":
        kept["model.l_gp"] = settings.number("model.l_gp")
    return Settings(kept)


def light_previews(settings: Settings, map_: Mapper) -> Iterator[Preview]:
    """Yield ever sharper previews, each with only the one realisation that the page draws."""
    if not has_quick_preview(settings):
        raise EnorError("These settings are too large for a preview. Press Run to compute them.")
    for preview in previews_of(settings, map_):
        data = preview.predictions
        first = {name: [0] for name in data.dims if str(name).endswith("member")}
        yield replace(preview, predictions=data.isel(first))


def first_screen_subjects() -> dict[str, list[Settings]]:
    """Return the settings of the previews that come with the package, by the name of their file."""
    own = [first_screen(), *(at_length(first_screen(), l_gp) for l_gp in stop_lengths(first_screen()))]
    return {
        RECIPE: [subject_of(settings) for settings in own],
        "published": [subject_of(published_method(settings)) for settings in own],
    }


def store_previews(name: str, previews: Sequence[Preview]) -> None:
    stack = xr.concat([each.predictions for each in previews], "preview", "different", "minimal", "equals")
    stack.attrs["previews"] = json.dumps([[each.settings.to_toml(), each.summary] for each in previews])
    write_whole(STORED / f"{name}.nc", netcdf_bytes(stack))


@cached({}, condition=threading.Condition())
def stored_previews() -> dict[Settings, Preview]:
    previews = {}
    for path in STORED.glob("*.nc"):
        try:
            stack = dataset_in(path.read_bytes())
            for number, (text, summary) in enumerate(json.loads(stack.attrs.pop("previews"))):
                settings = Settings(tomllib.loads(text))
                previews[settings] = Preview(settings, summary, stack.isel(preview=number))
        except (OSError, ValueError, KeyError, RuntimeError):
            logging.getLogger(__name__).warning("%s is damaged, so its previews are computed again.", path)
    return previews
