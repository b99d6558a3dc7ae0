"""Figures and progress in words, the same on the page and in the terminal."""

from collections.abc import Mapping
from typing import Any

from enor.runs.progress import Progress
from enor.settings import Settings
from enor.settings.declaration import applies
from enor.settings.kinds import as_text
from enor.tables import LayerTable
from enor_app.link import departures_from, nearest_preset

NO_VALUE = "–"


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def time_left(progress: Progress) -> str:
    return NO_VALUE if progress.seconds_left is None else duration(progress.seconds_left)


def number(value: float | None, style: str) -> str:
    return NO_VALUE if value is None else format(value, style)


def sampler_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Acceptance": number(summary.get("acceptance"), ".0%"),
        "R̂": number(summary.get("r_hat_max"), ".3f"),
        "ESS": number(summary.get("ess_bulk_min"), ".0f"),
    }


def run_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    scalars = {"ln_sigma_gp": "ln σ_gp", "ln_sigma_noise": "ln σ_noise", "ln_l_gp": "ln l_gp"}
    packets = summary.get("packet_relative_crps", {}).items()
    return sampler_figures(summary) | {
        **{label: f"{summary[key]:.3f}" for key, label in scalars.items() if summary.get(key) is not None},
        "Band stop": number(summary.get("band_stop"), ".3f"),
        "Training CRPS": number(summary.get("training_crps"), ".4f"),
        "Training coverage": number(summary.get("training_coverage"), ".0%"),
        **{f"Packet ω={omega}, relative CRPS": number(crps, ".2f") for omega, crps in packets},
    }


def brief(value: Any) -> str:
    """A setting's value, short enough for a sentence."""
    if len(text := as_text(value)) <= 24 or not isinstance(value, tuple):
        return text[:24]
    return (
        f"{len(value)} rows"
        if isinstance(value[0], tuple)
        else f"{len(value)} from {value[0]:g} to {value[-1]:g}"
    )


def settings_in_brief(settings: Settings, is_sweep: bool = False) -> str:
    preset = nearest_preset(settings)
    changes = departures_from(preset, settings)
    bar = settings["bar.microstructure"]
    parts = [f"random D={settings['bar.disorder']:g}" if bar == "random" else bar]
    if settings["model.error"] == "embedded":
        parts.append("sweep of l_gp" if is_sweep else f"l_gp {as_text(settings['model.l_gp'])}")
    parts += [preset] if preset != "default" else []
    told = ("bar.microstructure", "bar.disorder", "bar.layers", "bar.layer_units", "model.l_gp")
    others = [
        f"{key}={brief(settings[key])}" for key in changes if key not in told and applies(key, settings)
    ]
    return ", ".join(parts + others[:3] + ["…"] * (len(others) > 3))


def unstable_note(unstable: int, realisations: int) -> str:
    return f"{unstable} of {realisations} realisations were unstable and are left out." if unstable else ""


def table_sentence(table: LayerTable) -> str:
    """What one unit of the computation is, in the table's own terms."""
    scales = ", ".join(f"{name} {value:.4g} {unit}".strip() for name, (value, unit) in table.scales().items())
    own = "" if all(table.units) else " Figures without a unit are in the table's own."
    return f"The table has {len(table.rows)} layers. One unit of the plots is: {scales}.{own}"
