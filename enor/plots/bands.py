"""The layers that every prediction shares: its bands, its mean, the NOR curve and the truth."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from enor.plots import draw, style
from enor.plots.chart import Axis, Layer
from enor.plots.units import frequency_symbol, labelled, specimen
from enor.prediction.schema import FREQUENCY, LENGTH
from enor.support.arrays import Array
from enor.text import wording
from enor.text.scales import Scales

EMPTY = xr.Dataset()
_QUIET = 0.06  # share of the peak below which a wave counts as over


def titled(title: str, data: xr.Dataset) -> str:
    """Mark what is not yet a sampled result."""
    if data.attrs.get("preview"):
        return f"{title} (preview)"
    return f"{title} (provisional)" if data.attrs.get("from_burn_in") else title


def values(data: xr.Dataset, name: str) -> Array | None:
    return data[name].values if name in data else None


def axis(data: xr.Dataset, name: str) -> Array:
    return data[name].values if name in data.coords else draw.NOTHING


def learnt_band(data: xr.Dataset) -> Array | None:
    """Return the two frequencies outside which the kernel is a guess, unless it holds up to its band stop."""
    return values(data, "record_band" if "record_band" in data else "loss_band")


def model_of(data: xr.Dataset) -> style.ModelLooks:
    return style.BNOR if data.attrs.get("error") == "additive" else style.ENOR


def position_axis(data: xr.Dataset) -> Axis:
    return Axis(labelled("Position x", data, LENGTH))


def frequency_axis(data: xr.Dataset) -> Axis:
    return Axis(labelled(f"Frequency {frequency_symbol(data)}", data, FREQUENCY))


def signal_axis(data: xr.Dataset) -> Axis:
    """Say that the amplitude has no unit where all else has one. The loads are scaled, and so is a record."""
    signal = specimen(data).signal
    return Axis(f"{signal} (arb. units)" if Scales.of(data.attrs).is_si else signal)


def banded(
    data: xr.Dataset, name: str, x: Array, x_label: str, truth: tuple[style.Look, str] | None = None
) -> list[Layer]:
    """Return the layers for the variables `name`_band, _mean and _nor, and their hover box."""
    model = model_of(data)
    quantiles = values(data, f"{name}_band")
    low95, low68, high68, high95 = [None] * 4 if quantiles is None else quantiles
    mean = values(data, f"{name}_mean")
    curves = {style.NOR: values(data, f"{name}_nor")}
    if truth is not None:
        curves[truth[0]] = values(data, truth[1])
    rows = {look.label: y for look, y in reversed(curves.items())} | {model.mean.label: mean}
    unbroken = next((y for y in rows.values() if y is not None and np.isfinite(y).all()), 0 * x)
    readout = draw.readout(x_label, x, unbroken, rows | {"95% from": low95, "95% to": high95})
    return [
        draw.band(model.band_95, x, low95, high95)._replace(role="band"),
        draw.band(model.band_68, x, low68, high68)._replace(role="spread"),
        draw.line(model.mean, x, mean)._replace(role="mean"),
        *(draw.line(look, x, y) for look, y in curves.items()),
        readout._replace(role="spread"),
    ]


def truth_look(data: xr.Dataset) -> style.Look:
    return style.DNS._replace(label=specimen(data).truth)


def only(data: xr.Dataset, *names: str) -> xr.Dataset:
    """Select the curves of these names, since indexing a whole run's dataset is slow."""
    wanted = [f"{name}_{part}" for name in names for part in ("dns", "nor", "mean", "band")]
    return data[[name for name in wanted if name in data]]


def loud_stretch(waves: Sequence[Array], quiet: float = _QUIET) -> slice:
    """Return the stretch in which any of the waves is loud; the last axis is position."""
    first, last = [], []
    for wave in waves:
        size = np.abs(wave).reshape(-1, wave.shape[-1]).max(axis=0)
        loud = np.flatnonzero(size > quiet * size.max())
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
