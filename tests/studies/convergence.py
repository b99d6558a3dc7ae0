"""By what margin the chains converge."""

from enor import Settings
from tests.references.bars import correlated_bar, example_bars, random_bar


def seeds(finish):
    yield ["D", "seeds", "R̂", "ESS", "draws"]
    for seed, disorder in enumerate((0.2, 0.5, 0.5, 0.7, 0.9), start=1):
        bar = {"microstructure": "random", "disorder": disorder, "seed": seed}
        summary = finish(
            Settings({"bar": bar, "sampler.seed": seed, "prediction": {"track_members": 0, "members": 8}})
        ).summary
        yield [
            f"{disorder}",
            f"{seed}",
            f"{summary['r_hat_max']:.4f}",
            f"{summary['ess_bulk_min']:.0f}",
            str(summary["draws"]),
        ]


def hard_posteriors(finish):
    yield ["changes", "acceptance", "R̂", "ESS", "solver"]
    for changes in ({"prior_sd": 1}, {"epsilon": 0.01}, {"prior_sd": 1, "epsilon": 0.01}):
        summary = finish(
            Settings({"model": changes, "prediction": {"track_members": 0, "members": 8}})
        ).summary
        figures = (
            f"{summary['acceptance']:.2f}",
            f"{summary['r_hat_max']:.3f}",
            f"{summary['ess_bulk_min']:.0f}",
        )
        yield [str(changes), *figures, summary["solver"]]


def recipe_chains(finish):
    yield ["bar", "acceptance", "R̂", "ESS", "solver", "seconds"]
    bars = {f"E₂ = {e2}": {"bar.e2": e2} for e2 in (0.25, 0.5)}
    bars |= {f"D = {d}, E₂ = {e2}": random_bar(d, e2, 101) for d, e2 in ((0.2, 0.5), (0.7, 0.1))}
    bars |= {
        "steel and epoxy": example_bars()["steel-epoxy.csv"],
        "inferred l_gp": correlated_bar(0.6, 101) | {"model.l_gp": "infer"},
    }
    for name, bar in bars.items():
        summary = finish(Settings(bar, preset="long-range")).summary
        figures = (
            f"{summary['acceptance']:.2f}",
            f"{summary['r_hat_max']:.3f}",
            f"{summary['ess_bulk_min']:.0f}",
        )
        yield [name, *figures, summary["solver"], f"{summary['seconds']:.0f}"]
