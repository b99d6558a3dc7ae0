"""What the draws say about the sampler: marginals, pairs, ranks, autocorrelation and acceptance."""

import numpy as np
import xarray as xr
from scipy.stats import rankdata

from enor.inference.diagnostics import arviz_statistics
from enor.inference.draws import draw_count
from enor.plots import draw, style
from enor.plots.bands import sentences
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.plots.parameters import labels_in, parameter_draws, prior_of, units_note
from enor.plots.traces import chain_key
from enor.support.arrays import Array

FEWEST_DRAWS = 10
DIAGNOSTICS_HEADINGS = ("Parameter", "Mean", "sd", "MCSE", "R̂", "Bulk ESS", "Tail ESS")
_MOST_POINTS, _MOST_LAGS = 1600, 40
_DENSITY = Axis("Density", from_zero=True)


def has_draws(groups: xr.DataTree | None) -> bool:
    """Tell whether there are enough draws for these plots."""
    return draw_count(groups) >= FEWEST_DRAWS


def diagnostics_rows(groups: xr.DataTree) -> list[list[str]]:
    names, statistics = labels_in(groups), arviz_statistics()
    draws = np.array([parameter_draws(groups, name) for name in names])
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            ".5g": draws.mean(axis=(1, 2)),
            ".2g": draws.std(axis=(1, 2)),
            ".1e": statistics.mcse(draws, method="mean"),
            ".3f": statistics.rhat(draws),
            ".0f": statistics.ess(draws),
            "0.0f": statistics.ess(draws, method="tail", prob=(0.05, 0.95)),
        }
    return [
        [name, *(format(column[i], form) for form, column in columns.items())] for i, name in enumerate(names)
    ]


def marginal_chart(groups: xr.DataTree, name: str) -> Chart:
    draws, prior = parameter_draws(groups, name).ravel(), prior_of(groups, name)
    density, edges = np.histogram(draws, bins=min(30, draws.size // 8 + 1), density=True)
    share = draws.std() / prior.std()
    # Where the prior is far wider, only its flat middle fits beside the posterior.
    reach = 4 * (prior.std() if share > 0.15 else 1.5 * draws.std())
    x = np.linspace(draws.mean() - reach, draws.mean() + reach, 200)
    steps, heights = np.repeat(edges, 2)[1:-1], np.repeat(density, 2)
    posterior = style.ENOR.band_68._replace(label="Posterior", alpha=0.55)
    own = np.interp(x, steps, heights, left=0, right=0)
    layers = [
        draw.band(posterior, steps, 0 * steps, heights),
        draw.line(style.PRIOR, x, prior.pdf(x)),
        draw.readout(name, x, own, {"Posterior": own, "Prior": prior.pdf(x)}),
    ]
    caption = f"The posterior is {100 * share:.3g}% as wide as the prior."
    if name == "ln l_gp":
        low, middle, high = np.exp(np.quantile(draws, [0.025, 0.5, 0.975]))
        caption = f"l_gp = {middle:.3g}, with 95% of the draws between {low:.3g} and {high:.3g}."
    plot = Plot(layers, Axis(name), _DENSITY)
    return Chart("Posterior against prior", [plot], sentences(caption, units_note(groups, [name])))


def information_chart(groups: xr.DataTree) -> Chart:
    """Draw how far the data narrow the prior, along each principal axis of the free coefficients."""
    free_count = int(groups["constant_data"].dataset.get("free_count", -2))
    coefficients = groups["posterior"].dataset["C"].values[..., :free_count]
    covariance = np.atleast_2d(np.cov(coefficients.reshape(-1, coefficients.shape[-1]).T))
    variances = np.maximum(np.linalg.eigvalsh(covariance), 0)
    share = np.sqrt(variances) / float(groups["constant_data"].dataset["prior_sd"])
    order = np.arange(1.0, share.size + 1)
    layers = [
        draw.line(style.PRIOR, order, np.ones(share.size)),
        draw.line(style.ENOR.mean._replace(label="Posterior", mark="dot"), order, share),
        draw.readout("Combination", order, share, {"Width": share}),
    ]
    plot = Plot(
        layers, Axis("Combination of the coefficients"), Axis("Width, over the prior's", from_zero=True)
    )
    narrow = np.sum(share < 0.5)
    verb = "is" if narrow == 1 else "are"
    caption = f"{narrow} of the {share.size} combinations {verb} under half as wide as the prior."
    if share[0] < 0.5:
        caption += (
            " Each coefficient is a mix of all combinations, so alone it may look as wide as its prior."
        )
    return Chart("What the data inform", [plot], caption)


def pair_chart(groups: xr.DataTree, first: str, second: str) -> Chart:
    x, y = parameter_draws(groups, first), parameter_draws(groups, second)
    stride = -(-x.size // _MOST_POINTS)
    layers = [
        draw.line(style.chain_look(i)._replace(mark="dot", alpha=0.45), x[i, ::stride], y[i, ::stride])
        for i in range(len(x))
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = np.corrcoef(x.ravel(), y.ravel())[0, 1]
    caption = f"Correlation {correlation:.2f}. The points of all chains should lie in one cloud."
    plot = Plot(layers, Axis(first), Axis(second))
    return Chart(
        "Pair plot", [plot], sentences(caption, units_note(groups, [first, second])), chain_key(len(x))
    )


def rank_chart(groups: xr.DataTree, name: str) -> Chart:
    draws = parameter_draws(groups, name)
    ranks, edges = rankdata(draws).reshape(draws.shape) / draws.size, np.linspace(0, 1, 11)
    heights = np.array([np.histogram(chain, edges, density=True)[0] for chain in ranks])
    layers = [draw.stairs(_bold(i), edges, row) for i, row in enumerate(heights)]
    layers += [
        draw.line(style.GUIDE, edges, 1 + 0 * edges),
        _chain_readout("Rank", edges[1:] - 0.05, heights),
    ]
    plot = Plot(layers, Axis(f"Rank of {name} among all draws"), _DENSITY)
    return Chart("Ranks", [plot], "Chains that agree are all level at 1.", chain_key(len(draws)))


def autocorrelation_chart(groups: xr.DataTree, name: str) -> Chart:
    with np.errstate(divide="ignore", invalid="ignore"):
        curves = arviz_statistics().autocorr(parameter_draws(groups, name))[:, : _MOST_LAGS + 1]
    lags = np.arange(curves.shape[1], dtype=float)
    layers = [draw.line(_bold(i), lags, row) for i, row in enumerate(curves)]
    layers += [draw.line(style.GUIDE, lags, 0 * lags), _chain_readout("Lag", lags, curves)]
    plot = Plot(layers, Axis("Lag, in draws"), Axis(f"Autocorrelation of {name}"))
    return Chart(
        "Autocorrelation",
        [plot],
        "How alike two draws are, against their distance in the chain. It should fall to 0 soon.",
        chain_key(len(curves)),
    )


def acceptance_chart(groups: xr.DataTree, multilevel: bool) -> Chart:
    levels = {style.series_look(0, "Fine level"): "accepted"}
    if multilevel:
        levels[style.series_look(2, "Coarse level")] = "coarse_acceptance"
    tune, layers, means, columns = draw_count(groups, "warmup_posterior"), [], [], {}
    for look, name in levels.items():
        burn_in, kept = (groups[f"{part}sample_stats"].dataset[name].values for part in ("warmup_", ""))
        rate = np.hstack([burn_in, kept]).mean(axis=0)
        size = max(5, rate.size // 60)
        columns[look.label] = rate = rate[: rate.size // size * size].reshape(-1, size).mean(axis=1)
        x = (np.arange(rate.size) + 0.5) * size - tune
        layers.append(draw.line(look, x, rate))
        means.append(f"{look.label.lower()} {kept.mean():.0%}")
    layers = [draw.span(style.BURN_IN, -tune, 0), *layers, draw.readout("Draw", x, rate, dict(columns))]
    plot = Plot(layers, Axis("Draw"), Axis("Acceptance", from_zero=True))
    return Chart("Acceptance per level", [plot], f"After the burn-in: {', '.join(means)}.")


def _bold(chain: int) -> style.Look:
    return style.chain_look(chain)._replace(width=1.8)


def _chain_readout(label: str, x: Array, rows: Array) -> Layer:
    columns = {style.chain_look(i).label: row for i, row in enumerate(rows[:8])}
    return draw.readout(label, x, np.nan_to_num(rows[0]), columns)
