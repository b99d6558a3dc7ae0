"""What the long-range preset buys. Chains are short, since the field and not the parameters makes the bands."""

from enor import Settings

SHORT = {"sampler": {"draws": 25, "tune": 20}, "prediction.track_members": 0}
PAPERS = Settings()


def scores(run):
    crps, coverage = run.summary["packet_relative_crps"], run.summary["packet_coverage"]
    return [f"{crps[omega]:.2f} ({coverage[omega]:.0%})" for omega in crps]


def ingredients(finish):
    recipe = Settings(SHORT | {"prediction.packets": [1.5, 2, 3.3, 3.9]}, preset="long-range")
    left_out = {
        "nothing": [],
        "cell averages, and with them the corrector": ["training.data", "prediction.corrector"],
        "the corrector": ["prediction.corrector"],
        "the longer horizon": ["grid.horizon"],
        "the longer window": ["training.window"],
        "the ramps near the band stop": ["training.ramps"],
        "the cut to two sources": ["training.sources"],
    }
    yield ["left out", "ω = 1.5", "2", "3.3", "3.9"]
    for name, keys in left_out.items():
        yield [name, *scores(finish(recipe.replace({key: PAPERS[key] for key in keys})))]
    yield ["the corrector's second order", *scores(finish(recipe.replace({"prediction.corrector": "first"})))]
    yield [
        "nothing, and relative weights added",
        *scores(finish(recipe.replace({"training.weights": "relative"}))),
    ]


def other_bars(finish):
    bars = {f"E₂ = {e2}": {"bar.e2": e2} for e2 in (0.1, 0.25, 0.35, 0.5)} | {
        "random, D = 0.5": {"bar.microstructure": "random"}
    }
    yield ["bar", "`default`, ω = 2", "3.9", "`long-range`, ω = 2", "3.9"]
    for name, bar in bars.items():
        changes = SHORT | bar | {"prediction.packets": [2, 3.9]}
        yield [
            name,
            *(
                cell
                for preset in ("default", "long-range")
                for cell in scores(finish(Settings(changes, preset=preset)))
            ),
        ]
