"""How close a preview is to the sampled run."""

import enor
from tests.studies.forecasts import SHORT


def against_runs(finish):
    yield ["preset", "bar", "l_gp", "ln σ_gp: preview − run", "each packet's relative CRPS: preview / run"]
    for preset in ("default", "long-range"):
        for bar in ("periodic", "random"):
            for l_gp in (0.15625, 40):
                settings = enor.Settings(
                    SHORT | {"bar.microstructure": bar, "model.l_gp": l_gp}, preset=preset
                )
                run, preview = finish(settings).summary, enor.preview(settings).summary
                ratios = [
                    crps / run["packet_relative_crps"][omega]
                    for omega, crps in preview["packet_relative_crps"].items()
                ]
                shift = preview["ln_sigma_gp"] - run["ln_sigma_gp"]
                yield [
                    preset,
                    bar,
                    f"{l_gp:g}",
                    f"{shift:+.2f}",
                    ", ".join(f"{ratio:.2f}" for ratio in ratios),
                ]
