"""By what margin the default chains converge."""

from enor import Settings


def seeds(finish):
    yield ["D", "seeds", "R̂", "ESS"]
    for seed, disorder in enumerate((0.2, 0.5, 0.5, 0.7, 0.9), start=1):
        bar = {"microstructure": "random", "disorder": disorder, "seed": seed}
        summary = finish(
            Settings({"bar": bar, "sampler.seed": seed, "prediction": {"track_members": 0, "members": 8}})
        ).summary
        yield [f"{disorder}", f"{seed}", f"{summary['r_hat_max']:.4f}", f"{summary['ess_bulk_min']:.0f}"]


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
