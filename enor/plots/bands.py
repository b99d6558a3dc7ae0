"""The layers that every prediction shares: its bands, its mean, the NOR curve and the truth."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from enor import wording
from enor.arrays import Array
from enor.plots import draw, style

EMPTY = xr.Dataset()
_QUIET = 0.06  # share of the peak below which a wave counts as over


class Beside(NamedTuple):
    """Other results, whose 95% bands are drawn on the same axes."""

    before: xr.Dataset = EMPTY
    published: xr.Dataset = EMPTY


def beside_layers(beside: Beside, name: str, along: str) -> list[Any]:
    """Return the published method's band, to go behind the others, and the last result's outline."""
    before, published = (values(data, f"{name}_band") for data in beside)
    low, high = (None, None) if published is None else published[[0, -1]]
    return [
        draw.band(style.PUBLISHED, axis(beside.published, along), low, high),
        draw.lines(style.BEFORE, axis(beside.before, along), None if before is None else before[[0, -1]]),
    ]


def titled(title: str, data: xr.Dataset) -> str:
    """Mark what is not yet a sampled result."""
    if data.attrs.get("preview"):
        return f"{title} (preview)"
    return f"{title} (provisional)" if data.attrs.get("from_burn_in") else title


def values(data: xr.Dataset, name: str) -> Array | None:
    return data[name].values if name in data else None


def axis(data: xr.Dataset, name: str) -> Array:
    return data[name].values if name in data.coords else draw.NOTHING


def model_of(data: xr.Dataset) -> style.ModelLooks:
    return style.BNOR if data.attrs.get("error") == "additive" else style.ENOR


def banded(
    data: xr.Dataset, name: str, x: Array, x_label: str, truth: tuple[style.Look, str] | None = None
) -> list[Any]:
    """Return the layers for the variables `name`_band, _mean and _nor, and their hover box."""
    model, quantiles = model_of(data), values(data, f"{name}_band")
    low95, low68, high68, high95 = [None] * 4 if quantiles is None else quantiles
    curves = {model.mean: values(data, f"{name}_mean"), style.NOR: values(data, f"{name}_nor")}
    if truth is not None:
        curves[truth[0]] = values(data, truth[1])
    whole = (y for y in reversed(curves.values()) if y is not None and np.isfinite(y).all())
    columns = {look.label: y for look, y in reversed(curves.items())}
    return [
        draw.band(model.band_95, x, low95, high95),
        draw.band(model.band_68, x, low68, high68),
        *(draw.line(look, x, y) for look, y in curves.items()),
        draw.readout(x_label, x, next(whole, 0 * x), columns | {"95% from": low95, "95% to": high95}),
    ]


def truth_look(data: xr.Dataset) -> style.Look:
    return style.DNS._replace(label="Record") if data.attrs.get("source") == "record" else style.DNS


def only(data: xr.Dataset, *names: str) -> xr.Dataset:
    """Select the curves of these names, since indexing a whole run's dataset is slow."""
    wanted = [f"{name}_{part}" for name in names for part in ("dns", "nor", "mean", "band")]
    return data[[name for name in wanted if name in data]]


def frame_of(waves: Sequence[Array]) -> slice:
    """Return the stretch in which any of the waves is loud; the last axis is position."""
    first, last = [], []
    for wave in waves:
        size = np.abs(wave).reshape(-1, wave.shape[-1]).max(axis=0)
        loud = np.flatnonzero(size > _QUIET * size.max())
        first += list(loud[:1])
        last += list(loud[-1:])
    if not first:
        return slice(None)
    margin = max(10, int(max(last) - min(first)) // 10)
    return slice(max(0, int(min(first)) - margin), int(max(last)) + margin)


def unstable_note(data: xr.Dataset, name: str) -> str:
    counts = (int(data.get(f"{name}_{count}", 0)) for count in ("unstable", "tried"))
    return wording.unstable_note(*counts)


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))
