"""Figures in words, the same in a notebook, in a terminal and on the page."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

from enor.text.scales import Scales
from enor.text.specimens import Specimen
from enor.text.units import split_quantity

NO_VALUE = "–"


def label_of(name: str) -> str:
    """Return what people read for a parameter: `ln σ_gp` for `ln_sigma_gp`, and `Coef. 3` for `C3`."""
    if re.fullmatch(r"C[0-9₀-₉]+", name):
        return f"Coef. {unicodedata.normalize('NFKC', name[1:])}"
    if name.startswith("damping_"):
        return name.replace("damping_", "Damping ")
    return name.replace("ln_", "ln ", 1).replace("sigma", "σ").replace("_dispersion", "_disp")


def file_names(paths: Sequence[str]) -> str:
    """Name the first of some files, without its folder."""
    names = [PureWindowsPath(path).name for path in paths if path]  # which knows both kinds of slash
    return " and ".join([*names[:1], *[f"{len(names) - 1} more"] * (len(names) > 1)])


def duration(seconds: float | None) -> str:
    if seconds is None:
        return NO_VALUE
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def number(value: float | None, style: str) -> str:
    return NO_VALUE if value is None else format(value, style)


def with_unit(typed: str, unit: str) -> str:
    """Add a box's unit to what was typed in it, unless that has one."""
    parts = split_quantity(typed)
    return f"{typed} {unit}".strip() if parts and not parts[1] else typed


def with_ideal(crps: float | None, ideal: float | None) -> str:
    """Write a packet's score, and beside it the ideal forecaster's if the material has one."""
    return number(crps, ".2f") + ("" if ideal is None else f" (ideal {ideal:.2f})")


def sampler_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Acceptance": number(summary.get("acceptance"), ".0%"),
        "R̂": number(summary.get("r_hat_max"), ".3f"),
        "ESS": number(summary.get("ess_bulk_min"), ".0f"),
    }


def run_figures(summary: Mapping[str, Any]) -> dict[str, str]:
    scalars = {key: value for key, value in summary.items() if key.startswith("ln_") and value is not None}
    ideal, interval = summary.get("packet_ideal_relative_crps", {}), summary.get("l_gp_interval")
    packets, scales = summary.get("packet_relative_crps", {}).items(), Scales.of(summary)
    if scales.is_own and scalars.get("ln_l_gp") is not None:
        scalars["ln_l_gp"] += math.log(scales.shown(1, 0)[0])
    return sampler_figures(summary) | {
        **{label_of(key): f"{value:.3f}" for key, value in scalars.items()},
        **(
            {"l_gp, 90% interval": " to ".join(scales.text(end, 1, 0, 2) for end in interval)}
            if interval
            else {}
        ),
        **_band(summary, scales),
        "Training CRPS": number(summary.get("training_crps"), ".4f"),
        "Training coverage": number(summary.get("training_coverage"), ".0%"),
        **{
            f"{_packet(omega, summary, scales)}, relative CRPS": with_ideal(crps, ideal.get(omega))
            for omega, crps in packets
        },
        **({"Trust": summary["trust"]} if summary.get("trust") else {}),
    }


def length(value: float, attributes: Mapping[str, Any]) -> str:
    """Write a length in the input's units. `attributes` are a run's summary, or those of its predictions."""
    return f"{value:g}" if (scales := Scales.of(attributes)) == Scales() else scales.text(value, 1, 0)


def _band(summary: Mapping[str, Any], scales: Scales) -> dict[str, str]:
    stop = summary.get("band_stop")
    if band := summary.get("record_band"):
        # A first maximum beyond the record's band is only the kernel's guess.
        return {"Band of the record": " to ".join(scales.text(end, 0, -1, 2) for end in band)}
    # The plot of the group velocity marks the exact one and NOR's.
    text = scales.text(stop, 0, -1, 4) if stop and scales.is_si else number(stop, ".3f")
    return {"Band stop of the mean kernel": text}


def _packet(nominal: str, summary: Mapping[str, Any], scales: Scales) -> str:
    if not (specimen := Specimen.of(summary)).takes_any_packet:
        return specimen.test_name.format(number=float(nominal))
    omega = summary.get("packet_omega", {}).get(nominal)
    return f"Packet {scales.frequency(omega, digits=4)}" if omega and scales.is_si else f"Packet ω={nominal}"


def unstable_note(unstable: int, realisations: int) -> str:
    return f"{unstable} of {realisations} realisations were unstable and are left out." if unstable else ""
