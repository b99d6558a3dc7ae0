"""The sampled parameters, by the names that people read."""

import numpy as np
from scipy import stats

from enor.arrays import Array
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import scalar_names
from enor.runs.run import Run
from enor.settings import Settings

LOG_POSTERIOR = "ln posterior"
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SYMBOLS = {"ln_sigma_gp": "ln σ_gp", "ln_l_gp": "ln l_gp", "ln_sigma_noise": "ln σ_noise"}
_STORED_AS = {symbol: name for name, symbol in _SYMBOLS.items()}


def scalar_labels(settings: Settings) -> list[str]:
    return [_SYMBOLS[name] for name in scalar_names(settings)]


def coefficient_labels(settings: Settings) -> list[str]:
    return [f"C{m}".translate(_SUBSCRIPTS) for m in range(settings["model.degree"] + 1)]


def parameter_names(settings: Settings) -> list[str]:
    return scalar_labels(settings) + coefficient_labels(settings)


def parameter_draws(run: Run, name: str, prefix: str = "") -> Array:
    """Shape (chains, draws). The prefix "warmup_" selects the burn-in."""
    assert run.draws is not None
    if name == LOG_POSTERIOR:
        return run.draws[f"{prefix}sample_stats"].dataset["lp"].values
    posterior = run.draws[f"{prefix}posterior"].dataset
    if name in _STORED_AS:
        return posterior[_STORED_AS[name]].values
    return posterior["C"].values[..., coefficient_labels(run.settings).index(name)]


def prior_of(run: Run, name: str) -> stats.rv_continuous:
    """For the last two coefficients, the prior that the constraints hand on from the others."""
    assert run.draws is not None
    constants = run.draws["constant_data"].dataset
    if name in _STORED_AS:
        low, high = constants[f"{_STORED_AS[name]}_bounds"].values
        return stats.uniform(low, high - low)
    index, (matrix, _) = (
        coefficient_labels(run.settings).index(name),
        NorProblem.of(run.settings).family.elimination,
    )
    return stats.norm(
        constants["C_nor"].values[index], float(constants["prior_sd"]) * np.linalg.norm(matrix[:, index])
    )
