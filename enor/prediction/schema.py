"""Every variable of `predictions.nc`, declared once with its dimensions and its unit."""

from typing import NamedTuple

from enor.text.scales import Powers

LENGTH: Powers = (1, 0)
TIME: Powers = (0, 1)
FREQUENCY: Powers = (0, -1)
SPEED: Powers = (1, -1)
WAVENUMBER: Powers = (-1, 0)
KERNEL: Powers = (-1, -2)
DAMPING: Powers = (-1, -1)

TRAINING = ("load", "x_training")
_PACKET = ("packet", "x")


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    unit: Powers | None = None  # None for counts, scores and waves, which are shown as they are stored


class Curve(NamedTuple):
    """What each member of the ensemble predicts. It is stored as `<name>_mean`, `<name>_band` and so on."""

    dimensions: tuple[str, ...]
    unit: Powers | None = None
    truth: str = ""  # the variable against which it is scored
    members: str = ""  # the axis of its stable realisations, if those are stored

    def variables(self, name: str) -> dict[str, Variable]:
        *leading, last = self.dimensions
        parts = {
            "nor": Variable(self.dimensions, self.unit),
            "mean": Variable(self.dimensions, self.unit),
            "band": Variable(("quantile", *self.dimensions), self.unit),
            "tried": Variable(()),
            "unstable": Variable(()),
        }
        if self.members:
            parts["ensemble"] = Variable((*leading, self.members, last), self.unit)
        return {f"{name}_{part}": variable for part, variable in parts.items()}


CURVES = {
    "kernel": Curve(("z",), KERNEL, members="kernel_member"),
    "group_velocity": Curve(("omega",), SPEED, members="training_member"),
    "damping": Curve(("z",), DAMPING),
    "phase_velocity": Curve(("omega",), SPEED),
    "attenuation": Curve(("omega",), WAVENUMBER),
    "frequency": Curve(("k",), FREQUENCY),
    "measured_velocity": Curve(("track_omega",), SPEED, truth="measured_velocity_dns"),
    "training": Curve(TRAINING, truth="training_dns"),
    "training_field": Curve(TRAINING, truth="training_dns"),
    "training_parameters": Curve(TRAINING, truth="training_dns"),
    "packet": Curve(_PACKET, truth="packet_dns", members="member"),
    "packet_parameters": Curve(_PACKET, truth="packet_dns"),
}

_AXES = {
    **dict.fromkeys(("z", "x", "x_training", "x_field", "midpoint", "record_x"), LENGTH),
    **dict.fromkeys(("time", "record_time"), TIME),
    **dict.fromkeys(("omega", "track_omega", "packet", "record_omega"), FREQUENCY),
    **dict.fromkeys(("k", "record_k"), WAVENUMBER),
    **dict.fromkeys(("quantile", "load", "ln_l_gp"), None),
    "record_speed": SPEED,
    "l_gp": LENGTH,  # of a sweep's scores
}
_OF_A_BAR = {
    "layer_thickness": Variable(("layer",), LENGTH),
    "layer_modulus": Variable(("layer",)),
    "layer_density": Variable(("layer",)),
    "layer_loss": Variable(("layer",)),
    "phase_velocity_exact": Variable(("omega",), SPEED),
    "attenuation_exact": Variable(("omega",), WAVENUMBER),
    "loss_band": Variable(("end",), FREQUENCY),
    "group_velocity_exact": Variable(("omega",), SPEED),
    "wavenumber_exact": Variable(("omega",), WAVENUMBER),
    "localisation_length": Variable(("omega",), LENGTH),
    "band_stop_exact": Variable((), FREQUENCY),
    "periodic": Variable(()),
    "measured_velocity_dns": Variable(("track_omega",), SPEED),
    "track_length": Variable((), LENGTH),
}
_OF_A_RECORD = {
    "record": Variable(("record_time", "record_x")),
    "record_spectrum": Variable(("record_omega", "record_k")),
    "record_band": Variable(("end",), FREQUENCY),
    "record_held_back": Variable(("record_window", "end"), TIME),
    "sensor_traces": Variable(("record_time", "record_x")),
    "sensor_is_held_back": Variable(("record_x",)),
    "speed_image": Variable(("record_speed", "record_omega")),
    "trace_time": Variable(("x",), TIME),
}
_OF_THE_FIELD = {
    "field": Variable(("field_draw", "midpoint")),
    **{f"compliance_{part}": Variable(("x_field",)) for part in ("low", "median", "high", "exact")},
    "l_gp_density": Variable(("ln_l_gp",)),
    "l_gp_interval": Variable(("end",), LENGTH),
}
_OF_ANY_RUN = {
    "training_dns": Variable(TRAINING),
    "packet_dns": Variable(_PACKET),
    "packet_nominal": Variable(("packet",)),
    "packet_time": Variable((), TIME),
    "band_stop_nor": Variable((), FREQUENCY),
}
_SCORES = {
    "group_velocity_error": Variable(()),
    **{
        f"training{source}_{score}": Variable(() if score == "coverage_overall" else ("load",))
        for source in ("", "_field", "_parameters")
        for score in ("sd", "crps", "coverage", "coverage_overall")
    },
    **{
        f"packet{whose}_{score}": Variable(("packet",))
        for whose in ("", "_parameters", "_ideal", "_other_bars", "_other_bars_ideal")
        for score in ("relative_crps", "coverage")
    },
}

VARIABLES: dict[str, Variable] = {
    **{name: Variable((name,), unit) for name, unit in _AXES.items()},
    **_OF_A_BAR,
    **_OF_A_RECORD,
    **_OF_THE_FIELD,
    **_OF_ANY_RUN,
    **{key: variable for name, curve in CURVES.items() for key, variable in curve.variables(name).items()},
    **_SCORES,
    **{f"{name}_shift": Variable(("group", *score.dimensions)) for name, score in _SCORES.items()},
}


def labelled(**values: object) -> dict[str, tuple[tuple[str, ...], object]]:
    """Give each value the dimensions that are declared for its name. An undeclared name is a `KeyError`."""
    return {name: (VARIABLES[name].dimensions, value) for name, value in values.items()}
