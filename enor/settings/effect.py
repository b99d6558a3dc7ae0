"""Which settings have any effect, given the others."""

from collections.abc import Callable, Mapping
from typing import Any

from enor.data.records.sensors.record import SensorRecord
from enor.settings.declaration import PARAMETERS


def _has(key: str, *values: str) -> Callable[[Mapping[str, Any]], bool]:
    return lambda settings: settings[key] in values and applies(key, settings)


_EMBEDDED, _MULTILEVEL = _has("model.error", "embedded"), _has("sampler.method", "mlda")
_APPLIES_WHEN: dict[str, Callable[[Mapping[str, Any]], bool]] = {
    "bar.disorder": _has("bar.microstructure", "random"),
    "bar.tolerance": _has("bar.microstructure", "table"),
    **dict.fromkeys(("bar.seed", "training.bars"), lambda s: is_one_of_many(s)),
    **dict.fromkeys(
        ("bar.layer_size", "bar.e1", "bar.e2", "bar.q1", "bar.q2"),
        _has("bar.microstructure", "periodic", "random"),
    ),
    **dict.fromkeys(
        (
            "bar.table",
            "bar.columns",
            "bar.depth",
            "bar.layers",
            "bar.layer_loss",
            "bar.layer_units",
            "bar.notes",
        ),
        _has("bar.microstructure", "table"),
    ),
    **dict.fromkeys(
        ("model.l_gp", "model.ensemble", "model.seed", "model.epsilon", "model.gamma"), _EMBEDDED
    ),
    **dict.fromkeys(("model.sigma_bounds", "model.embedding", "model.dispersion_error"), _EMBEDDED),
    "bar.q_frequency": lambda s: is_lossy(s),
    # The centre of a fading packet moves at no group velocity.
    **dict.fromkeys(("prediction.track_members", "prediction.track_length"), lambda s: not is_lossy(s)),
    "model.covariance": lambda s: _EMBEDDED(s) and not s["model.own_error"],
    "model.field_shape": _has("model.embedding", "series"),
    "grid.horizon_cells": _has("grid.horizon", "auto"),
    "training.duration": lambda s: "auto" in (s["training.window"], s["training.ramp_start"]),
    "model.l_gp_bounds": _has("model.l_gp", "infer"),
    "model.kl_energy": lambda s: (
        _has("model.embedding", "midpoint")(s)
        and _has("model.covariance", "exponential")(s)
        and s["model.l_gp"] != "infer"
    ),
    "sampler.base": _MULTILEVEL,
    "sampler.subchain": _has("sampler.base", "random_walk", "demetropolisz"),
    "sampler.coarse": lambda s: _MULTILEVEL(s) and _EMBEDDED(s),
    "sampler.prior_draws": lambda s: (
        _has("sampler.coarse", "stepwise")(s) or _has("model.sigma_bounds", "matched")(s)
    ),
}


# A record sets its own grid and windows, and has no layers to send packets through.
_OF_BARS_ALONE = {
    "bar.microstructure",
    "bar.length",
    "grid.dx",
    "grid.dt",
    "model.prior_centre",
    "model.short_waves",
    "model.field_shape",
    *(key for key in PARAMETERS if key.startswith(("training.", "prediction."))),
} - {"prediction.members", "training.weights"}


# Spectra at sensors have a likelihood of their own, and a horizon that suits their band.
_NOT_OF_SENSORS = {
    "model.embedding",
    "model.dispersion_error",
    "model.ensemble",
    "model.seed",
    "model.epsilon",
    "model.gamma",
    "model.regularisation",
    "model.kl_energy",
    "sampler.coarse",
    "sampler.prior_draws",
    "grid.horizon_cells",
    "training.weights",
}


def disorder_of(values: Mapping[str, Any]) -> float:
    """Return the share by which the thickness of each layer varies."""
    key = {"random": "bar.disorder", "table": "bar.tolerance"}.get(values["bar.microstructure"])
    return float(values[key]) if key and applies(key, values) else 0.0


def is_one_of_many(values: Mapping[str, Any]) -> bool:
    """Tell whether the bar is a sample of a random material, and not the very bar that matters."""
    return _has("bar.microstructure", "random")(values) or disorder_of(values) > 0


def is_lossy(values: Mapping[str, Any]) -> bool:
    """Tell whether any layer of the bar loses energy."""
    if applies("bar.layer_loss", values):
        return any(values["bar.layer_loss"])
    return applies("bar.q1", values) and (values["bar.q1"], values["bar.q2"]) != ("none", "none")


def applies(key: str, values: Mapping[str, Any]) -> bool:
    """Tell whether the setting has any effect, given the others."""
    if key in _OF_BARS_ALONE and values["data.record"]:
        return False
    if key in _NOT_OF_SENSORS and isinstance(values["data.record"], SensorRecord):
        return False
    return key not in _APPLIES_WHEN or _APPLIES_WHEN[key](values)
