"""Rules that tie settings together, and limits on size that apply before anything is allocated."""

import math
from collections.abc import Mapping
from typing import Any

from enor.errors import SettingsError
from enor.settings.physical import SettingUnits
from enor.settings.scaling import MAX_BONDS, RecordScaling, Scaling

MAX_TRAINING_VALUES = 50_000_000
MAX_PACKET_VALUES = 100_000_000
MAX_PACKET_STEPS = 200_000
MAX_OPERATOR_VALUES = 200_000_000
MAX_DRAWS = 2_000_000
MAX_FIELD_MODES = 50_000
MAX_BAR_LAYERS = 200_000


def check_consistency(values: Mapping[str, Any], scaling: Scaling | RecordScaling) -> None:
    """Refuse settings that are at odds or too large."""
    values = {**values, **scaling.automatic(values)}
    units = SettingUnits(values, scaling)
    track_length = values["prediction.track_length"] * scaling.length
    nodes = _multiple(values, units, "bar.length", "grid.dx") + 1
    packet_nodes = _multiple(values, units, "prediction.length", "grid.dx") + 1
    bonds = _multiple(values, units, "grid.horizon", "grid.dx")
    steps = _multiple(values, units, "training.window", "grid.dt")
    _multiple(values, units, "training.ramp_start", "grid.dt")
    packet_steps = _multiple(values, units, "prediction.time", "grid.dt")
    loads = len(values["training.sources"]) + len(values["training.ramps"])

    if not 3 <= bonds <= MAX_BONDS:
        raise SettingsError(f"grid.horizon must be 3 to {MAX_BONDS} times grid.dx, not {bonds} times.")
    if steps < 2:
        raise SettingsError("training.window must be at least twice grid.dt.")
    if loads == 0:
        raise SettingsError("training.sources and training.ramps are both empty; give at least one load.")
    if not isinstance(bounds := values["model.sigma_bounds"], str) and bounds[0] >= 0:
        raise SettingsError(
            "model.sigma_bounds are logarithms, and the lower one must be negative, as in -4,-1: "
            "a σ_gp of 1 or more turns the stiffness negative."
        )

    packets = 4 if values["prediction.packets"] == "auto" else len(values["prediction.packets"])
    longest = max(values["bar.length"], values["prediction.length"], track_length)
    fixed_l_gp = values["model.l_gp"] != "infer" and values["model.embedding"] == "midpoint"
    fixed_l_gp &= values["model.covariance"] == "exponential" and not values["model.own_error"]
    sizes = [
        (
            loads * steps * nodes, MAX_TRAINING_VALUES, "values of training data",
            "Shorten bar.length or training.window, or use fewer loads",
        ),
        (
            values["model.ensemble"] * nodes * 2 * bonds, MAX_OPERATOR_VALUES, "bond weights",
            "Lower model.ensemble, bar.length or grid.horizon",
        ),
        (
            packets * values["prediction.members"] * packet_nodes, MAX_PACKET_VALUES,
            "values of packet predictions", "Lower prediction.members or prediction.length",
        ),
        (packet_steps, MAX_PACKET_STEPS, "time steps for a packet", "Lower prediction.time or raise grid.dt"),
        (
            values["sampler.chains"] * (values["sampler.draws"] + values["sampler.tune"]), MAX_DRAWS,
            "draws in all", "Lower sampler.chains, sampler.draws or sampler.tune",
        ),
        (
            longest / scaling.layer_size, MAX_BAR_LAYERS, "layers in a bar",
            "Lower bar.length or prediction.length, or raise bar.layer_size",
        ),
        (
            track_length / values["grid.dx"] * 2 * bonds, MAX_OPERATOR_VALUES,
            "bond weights along the track", "Lower prediction.track_length or raise grid.dx",
        ),
        (
            fixed_l_gp and 2 * longest / (values["model.l_gp"] * math.pi**2 * (1 - values["model.kl_energy"])),
            MAX_FIELD_MODES, "modes of the field", "Raise model.l_gp or lower model.kl_energy",
        ),
    ]  # fmt: skip
    for size, limit, what, remedy in sizes:
        if size > limit:
            raise SettingsError(f"These settings need {size:,.0f} {what}; the limit is {limit:,}. {remedy}.")


def _multiple(values: Mapping[str, Any], units: SettingUnits, key: str, step_key: str) -> int:
    value, step = values[key], values[step_key]
    count = round(value / step)
    if abs(value / step - count) > 1e-6:
        raise SettingsError(
            f"{key} must be a whole multiple of {step_key} ({units.text(step_key, step)}), such as "
            f"{units.text(key, max(count, 1) * step, 6)}, not {units.text(key, value, 6)}."
        )
    return count
