"""The keywords of PyMC 3's MLDA: ours for those that we have, and advice for the rest."""

from typing import Any

import numpy as np

_RENAMED = {"subsampling_rates": "subchain", "adaptive_error_model": "correct_coarse", "mode": "mode"}
_BASE_SAMPLERS = {"DEMetropolisZ": "demetropolisz", "Metropolis": "random_walk"}
_SELF_TUNING = "Leave it out: the base step tunes itself. A first guess at the scales goes in `covariance`."
_NO_VARIANCE_REDUCTION = "Leave it out, and record the quantity as a pm.Deterministic of the fine model."
# For each, the value that asks for what happens anyway, and the advice for any other.
_WITHOUT_COUNTERPART = {
    "tune": (True, "Use pm.sample(tune=0)."),
    "base_blocked": (True, "Leave it out: the base step moves all variables at once."),
    "base_proposal_dist": (None, 'Use base="random_walk", whose increments are normal.'),
    "base_scaling": (None, _SELF_TUNING),
    "base_lamb": (None, _SELF_TUNING),
    "base_tune_target": (None, _SELF_TUNING),
    "base_tune_interval": (None, _SELF_TUNING),
    "base_tune_drop_fraction": (None, _SELF_TUNING),
    "variance_reduction": (False, _NO_VARIANCE_REDUCTION),
    "store_Q_fine": (False, _NO_VARIANCE_REDUCTION),
}


def translated(keywords: dict[str, Any]) -> dict[str, Any]:
    """Return the same choices under our names, or raise a `TypeError` that says what to use."""
    ours = {}
    for name, value in keywords.items():
        if name in _RENAMED:
            ours[_RENAMED[name]] = value
        elif name == "base_sampler":
            if value not in _BASE_SAMPLERS:
                raise ValueError(f"base_sampler must be one of {tuple(_BASE_SAMPLERS)}, not {value!r}.")
            ours["base"] = _BASE_SAMPLERS[value]
        elif name == "base_S":  # standard deviations, or a whole covariance
            ours["covariance"] = np.square(value) if np.ndim(value) == 1 else value
        elif name not in _WITHOUT_COUNTERPART:
            raise TypeError(f"MLDA has no argument {name!r}; help(enor.MLDA) lists them.")
        elif value is not _WITHOUT_COUNTERPART[name][0]:
            raise TypeError(f"enor.MLDA does not take PyMC 3's {name}. {_WITHOUT_COUNTERPART[name][1]}")
    return ours
