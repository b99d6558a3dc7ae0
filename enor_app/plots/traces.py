"""The chains' paths through one parameter."""

import holoviews as hv
import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.settings import Settings
from enor_app.plots import draw, style

_MOST_POINTS = 700
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SCALARS = {"ln σ_gp": "ln_sigma_gp"}
LOG_POSTERIOR = "ln posterior"


def parameter_names(settings: Settings) -> list[str]:
    return [
        *_SCALARS,
        *(f"C{m}".translate(_SUBSCRIPTS) for m in range(settings["model.degree"] + 1)),
    ]


def parameter_draws(draws: xr.DataTree, name: str, prefix: str = "") -> Array:
    """Shape (chains, draws). The prefix "warmup_" selects the burn-in."""
    if name == LOG_POSTERIOR:
        return draws[f"{prefix}sample_stats"]["lp"].values
    posterior = draws[f"{prefix}posterior"]
    return (
        posterior[_SCALARS[name]].values
        if name in _SCALARS
        else posterior["C"].values[..., _index(name)]
    )


def trace_plot(
    draws: xr.DataTree | None, settings: Settings, name: str, *, x_axis: bool = True
) -> hv.Overlay:
    """Draw 0 is the first after the burn-in. The axis spans the whole run from the start."""
    tune, total, chains = (
        settings["sampler.tune"],
        settings["sampler.draws"],
        settings["sampler.chains"],
    )
    paths = np.empty((chains, 0))
    if draws is not None:
        paths = np.hstack([parameter_draws(draws, name, "warmup_"), parameter_draws(draws, name)])
    stride = -(-(tune + total) // _MOST_POINTS)
    x, paths = np.arange(paths.shape[1])[::stride] - tune, paths[:, ::stride]
    middle = paths.mean(axis=0)
    if not paths.size:
        x, middle = np.array([-tune, total]), np.zeros(2)
    layers = [
        draw.span(style.BURN_IN, -tune, 0),
        draw.line(style.MEAN._replace(alpha=0), np.array([-tune, total]), middle[[-1, -1]]),
        *(
            draw.line(style.chain_look(chain), x[: len(path)], path)
            for chain, path in enumerate(paths)
        ),
        draw.readout(
            "Draw", x, middle, {style.chain_look(i).label: p for i, p in enumerate(paths[:8])}
        ),
    ]
    return draw.figure(layers, "Draw", name, xaxis="bottom" if x_axis else None, yticks=3)


def _index(name: str) -> int:
    return int("".join(str("₀₁₂₃₄₅₆₇₈₉".index(digit)) for digit in name[1:]))
