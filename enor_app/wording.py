"""Figures and progress in words, the same on the page and in the terminal."""

from collections.abc import Mapping
from typing import Any

from enor.runs.progress import Progress
from enor.tables import LayerTable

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


def unstable_note(unstable: int, realisations: int) -> str:
    return (
        f"{unstable} of {realisations} realisations were unstable and are left out."
        if unstable
        else ""
    )


def table_sentence(table: LayerTable) -> str:
    """What one unit of the computation is, in the table's own terms."""
    scales = ", ".join(
        f"{name} {value:.4g} {unit}".strip() for name, (value, unit) in table.scales().items()
    )
    own = "" if all(table.units) else " Figures without a unit are in the table's own."
    return f"The table has {len(table.rows)} layers. One unit of the plots is: {scales}.{own}"
