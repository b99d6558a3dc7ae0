"""How good the forecasts are. Chains are short, since the error model and not the draws makes the bands."""

import os
from pathlib import Path

import numpy as np

from enor import Settings
from enor.microscale.dispersion import gap_width
from enor.settings.translation import bar_of
from tests.references.bars import MATERIALS, correlated_bar, example_bars, laminate, random_bar
from tests.references.verdicts import trust_if_converged

SHORT = {"sampler": {"chains": 2, "draws": 10, "tune": 10}, "prediction": {"track_members": 0, "length": 100}}
PAPERS = Settings()


def cells(summary):
    """Each packet's relative CRPS and coverage; over other bars, the CRPS is a multiple of the ideal."""
    if ideal := summary["packet_other_bars_ideal_relative_crps"]:
        crps, coverage = summary["packet_other_bars_relative_crps"], summary["packet_other_bars_coverage"]
        return [f"{crps[omega] / ideal[omega]:.2f}× ({coverage[omega]:.0%})" for omega in crps]
    crps, coverage = summary["packet_relative_crps"], summary["packet_coverage"]
    return [f"{crps[omega]:.2f} ({coverage[omega]:.0%})" for omega in crps]


def outcome(finish, bar, preset="long-range"):
    run = finish(Settings(SHORT | bar, preset=preset))
    return [*cells(run.summary), trust_if_converged(run)["trust"], str(run.summary["unstable_realisations"])]


def random_bars(finish):
    yield ["D", "E₂", "ω = 1", "2", "3", "4", "trust", "unstable"]
    materials = [(0.2, 0.2), (0.2, 0.42), (0.3, 0.35), (0.4, 0.1), (0.4, 0.5), (0.5, 0.25), (0.6, 0.16)]
    for seed, (disorder, e2) in enumerate(
        [*materials, (0.7, 0.25), (0.7, 0.42), (0.8, 0.16), (0.8, 0.35), (0.8, 0.25)], start=401
    ):
        yield [str(disorder), str(e2), *outcome(finish, random_bar(disorder, e2, seed))]
    yield ["0.5, the stored example", "0.25", *outcome(finish, random_bar(0.5, 0.25, 0))]


def laminates(finish):
    yield ["first", "second", "first's share", "gap", "ω = 2", "3.9", "trust", "unstable"]
    rng = np.random.default_rng(2)
    for _ in range(20):
        first, second = map(str, rng.choice(list(MATERIALS), 2, replace=False))
        share = round(rng.uniform(0.1, 0.9), 2)
        bar = laminate([(first, share), (second, round(1 - share, 2))])
        gap = gap_width(bar_of(Settings(bar)).material)
        scores = outcome(finish, bar | {"prediction.packets": [2, 3.9]})
        yield [first, second, f"{share:.0%}", f"{gap:.1%}", *scores]


def logs(finish):
    """Each LAS file in the folder that ENOR_LOGS names; by default the example."""
    yield ["log", "ω = 1", "2", "3", "4", "trust", "unstable"]
    folder = os.environ.get("ENOR_LOGS") or Path(__file__).parents[2] / "assets" / "tables"
    for path in sorted(Path(folder).glob("*.las")):
        yield [path.name, *outcome(finish, {"bar.table": path})]


def periodic_bars(finish):
    yield ["E₂", "ω = 2", "3.9", "trust", "unstable"]
    for e2 in (0.1, 0.16, 0.25, 0.35, 0.42, 0.5):
        yield [str(e2), *outcome(finish, {"bar.e2": e2, "prediction.packets": [2, 3.9]})]


def tables(finish):
    yield ["table", "each packet", "trust", "unstable"]
    correlated = {f"correlated over {l_gp}": correlated_bar(l_gp, 101) for l_gp in (0.6, 5)}
    for name, bar in (example_bars() | correlated).items():
        *scores, trust, unstable = outcome(finish, bar)
        yield [name, ", ".join(scores), trust, unstable]


def papers_method(finish):
    yield ["bar", "each packet", "trust", "unstable"]
    bars = {f"periodic, E₂ = {e2}": {"bar.e2": e2} for e2 in (0.16, 0.42)}
    bars |= {f"D = {d}, E₂ = {e2}": random_bar(d, e2, 101) for d, e2 in ((0.2, 0.5), (0.6, 0.35))}
    for name, bar in bars.items():
        *scores, trust, unstable = outcome(finish, bar | {"prediction.members": 100}, "default")
        yield [name, ", ".join(scores), trust, unstable]


def ingredients(finish):
    bars = {"prediction.packets": [2, 3.9]}, random_bar(0.3, 0.25, 201) | {"prediction.packets": [1, 3]}
    recipes = [Settings(SHORT | bar, preset="long-range") for bar in bars]
    yield ["as in the paper", "periodic, ω = 2", "3.9", "random, ω = 1", "3"]
    for keys in (
        [],
        ["model.short_waves"],
        ["model.field_shape"],
        ["training.bars", "prediction.small_errors"],
        ["model.embedding"],
        ["model.dispersion_error"],
        ["model.prior_centre", "model.prior_sd"],
        ["model.l_gp"],
        ["training.data", "prediction.corrector"],
        ["grid.horizon_cells", "model.regularisation"],
        ["training.duration", "training.ramps"],
        ["training.weights"],
    ):
        runs = [finish(recipe.replace({key: PAPERS[key] for key in keys})) for recipe in recipes]
        yield [
            ", ".join(f"`{key}`" for key in keys) or "nothing",
            *(c for run in runs for c in cells(run.summary)),
        ]
