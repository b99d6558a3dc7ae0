"""Rough measures of how much work and disk some settings ask for."""

from functools import cache

from enor.errors import SettingsError
from enor.settings.effect import applies, is_lossy
from enor.settings.values import Settings, scaling

_COST_OF_DAMPING = 5  # of a time step, since it takes two products and no strides


def relative_size(settings: Settings) -> float:
    """Estimate a run's work, with the default run as 1."""
    return _bond_updates(settings) / _default_updates()


def stored_megabytes(settings: Settings) -> float:
    """Estimate the size of a run's folder."""
    draws = settings["sampler.chains"] * (settings["sampler.draws"] + settings["sampler.tune"])
    loads = _loads(settings)
    reach = min(
        settings.number("prediction.length"),
        settings.number("prediction.time") * scaling(settings).speed * 1.5,
    )
    values = _packets(settings) * (settings["prediction.members"] + 8) * reach + 16 * loads * settings.number(
        "bar.length"
    )
    if record := settings["data.record"]:
        values += record.stored_bytes * record.dx / 4
    return float(4 * values / settings.number("grid.dx") + 8 * draws * (settings["model.degree"] + 5)) / 1e6


def has_quick_preview(settings: Settings) -> bool:
    """Tell whether a preview, and the packets' DNS in it, take at most some ten times the default's time."""
    least = {
        "sampler": {"chains": 2, "draws": 10, "tune": 0},
        "prediction": {"members": 40, "track_members": 0},
    }
    try:
        if _bond_updates(settings.replace(least)) > 15 * _bond_updates(Settings(least)):
            return False
    except SettingsError:
        return False
    scale, time = scaling(settings), settings.number("prediction.time")
    layers_crossed = time * scale.speed / scale.layer_size
    ticks = max(layers_crossed, time / settings.number("grid.dt") / 150)
    layers = min(layers_crossed, settings.number("prediction.length") / scale.layer_size)
    return bool(_packets(settings) * ticks * layers < 4e6)


def _loads(settings: Settings) -> int:
    if record := settings["data.record"]:
        return int(record.load_count)
    return len(settings["training.sources"]) + len(settings["training.ramps"])


def _packets(settings: Settings) -> int:
    return 4 if settings["prediction.packets"] == "auto" else len(settings["prediction.packets"])


def _bond_updates(settings: Settings) -> float:
    dx, dt, horizon = map(settings.number, ("grid.dx", "grid.dt", "grid.horizon"))
    draws = settings["sampler.chains"] * (settings["sampler.draws"] + settings["sampler.tune"])
    members = settings["model.ensemble"] if applies("model.ensemble", settings) else 2
    solves = (draws + 8 * settings["model.degree"]) * members + 10 * settings["sampler.prior_draws"]
    loads = _loads(settings)
    training = solves * loads * settings.number("bar.length") * settings.number("training.window")
    # The factors are about the costs of a packet and of a coarse step, in the units above.
    far = (
        _packets(settings)
        * settings["prediction.members"]
        * settings.number("prediction.length")
        * settings.number("prediction.time")
    )
    scale = scaling(settings)
    track = (
        2
        * settings["prediction.track_members"]
        * applies("prediction.track_members", settings)
        * settings["prediction.track_length"] ** 2
        * scale.length
        * scale.time
    )
    coarse = 2e7 * draws * settings["sampler.subchain"] * applies("sampler.subchain", settings) / 500
    damping = _COST_OF_DAMPING if is_lossy(settings) else 1
    return float(damping * (training + 0.25 * far + 0.5 * track) * horizon / (dx**2 * dt) + coarse)


@cache
def _default_updates() -> float:
    return _bond_updates(Settings())
