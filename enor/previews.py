"""What can be computed from settings, or from a stored run, without running any chains."""

import xarray as xr

from enor.data.simulation import simulate_load
from enor.execution import Mapper, map_here
from enor.inference.demonstration import DRAWS, SUBCHAIN, Demonstration, demonstrate
from enor.inference.draws import draw_count
from enor.inference.field_inference import inferred_field
from enor.inference.known_levels import find_levels
from enor.inference.levels import Levels
from enor.microscale.dispersion import band_stop, long_wave
from enor.microscale.loads import PACKET_CENTRE
from enor.prediction.exact_curves import bar_curves, known_curves
from enor.prediction.field_curves import field_curves
from enor.prediction.new_packets import FRAMES, packet_at, packet_film
from enor.problem import Parameters
from enor.settings import PARAMETERS, Settings, require_resolvable, scaled, scales_of
from enor.settings.size import has_quick_preview
from enor.settings.translation import bar_of, plan_for

__all__ = [
    "DRAWS", "FRAMES", "PACKET_CENTRE", "SUBCHAIN", "Demonstration", "bar_preview", "error_names",
    "field_preview", "film", "has_quick_preview", "levels_of", "material_figures", "mlda_demonstration",
    "new_packet", "prepare_run", "previewed", "simulation",
]  # fmt: skip


def bar_preview(settings: Settings) -> xr.Dataset:
    """Return the bar's layers or the record, and a few draws of the error field."""
    plan = plan_for(settings)
    return xr.merge([plan.given, bar_curves(plan.predictor)]).assign_attrs(
        plan.prediction.scales.as_attributes()
    )


def previewed(settings: Settings) -> Settings:
    """Return the same settings for all that differ only in what a preview ignores."""
    ignored = [key for key in PARAMETERS if key.startswith("sampler.") and key != "sampler.seed"]
    changes = {key: PARAMETERS[key].default for key in ignored} | {
        "model.l_gp": settings.number("model.l_gp")
    }
    return settings.replace(changes | {"prediction.members": 2, "prediction.track_members": 0})


def field_preview(settings: Settings, map_: Mapper) -> xr.Dataset:
    """Return the bar's inferred field and l_gp."""
    plan = plan_for(settings.replace({"model.error": "embedded", "model.l_gp": "infer", "model.rules": 2}))
    field, options = inferred_field(plan.problem, map_), plan.prediction
    curves = field_curves(field, plan.problem.model.grid, options.bar, options.scales)
    return curves.assign_attrs(x_origin=plan.given.attrs.get("x_origin", 0.0))


def simulation(settings: Settings, load: str, until: float | str) -> xr.Dataset:
    """Return the exact u(time, x) of one load, such as `packet:2` or `packet:50kHz`."""
    scales = scales_of(settings)
    end = scaled("--until", str(until), scales, 0, 1)
    waves = simulate_load(bar_of(settings), load, end, scales)
    return waves.assign_attrs(scales.as_attributes(), settings=settings.to_toml())


def new_packet(settings: Settings, draws: xr.DataTree, omega: float, map_: Mapper) -> xr.Dataset:
    packet = packet_at(plan_for(settings).predictor, draws, omega, map_)
    return packet.assign_attrs(error=settings["model.error"])


def film(settings: Settings, draws: xr.DataTree | None, omega: float, map_: Mapper) -> xr.Dataset:
    frames = packet_film(plan_for(settings).predictor, draws, omega, map_)
    return frames.assign_attrs(error=settings["model.error"])


def earliest_stop(settings: Settings, draws: xr.DataTree | None) -> int:
    """Return how many draws a chain of this run will have, at least."""
    return plan_for(settings).sampling.earliest_stop(draw_count(draws))


def error_names(settings: Settings) -> list[str]:
    """Return the names of the parameters that a run samples beside the kernel's coefficients."""
    problem = plan_for(settings).problem
    return [*problem.error_names, *problem.model.damping_names]


def material_figures(settings: Settings) -> dict[str, float]:
    material = bar_of(settings).material
    return {"c0": long_wave(material).speed, "band_stop": band_stop(material)}


def levels_of(settings: Settings) -> Levels:
    """Carry out steps 1a to 2a in this process."""
    require_resolvable(settings)
    plan = plan_for(settings)
    return find_levels(plan.problem, plan.sampling, map_here)


def prepare_run(settings: Settings, map_: Mapper) -> None:
    """Do what a run of these settings would do before its chains, unless that needs the paper's slow step 2a."""
    require_resolvable(settings)
    if (plan := plan_for(settings)).uses_prior_draws:
        return
    levels = find_levels(plan.problem, plan.sampling, map_)
    # The workers keep the exact packets and their solver. Those of a preview are on a shorter bar.
    known_curves(plan.predictor, plan.given, map_)
    map_(plan.predictor.curves, [Parameters(levels.fine.prior.nor)] * plan.sampling.chains)


def mlda_demonstration(settings: Settings) -> Demonstration:
    return demonstrate(levels_of(settings), settings["sampler.seed"])
