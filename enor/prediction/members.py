"""One member of the predictive ensemble: a parameter draw pushed forward with a fresh field."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from enor.arrays import Array
from enor.caching import cached_per_thread
from enor.calibration.likelihood import load_weights
from enor.calibration.nor import NorProblem
from enor.calibration.parameters import Parameters, noise_size, unit_fields
from enor.calibration.training import TrainingSet, training_data, training_set
from enor.microscale.dispersion import curve_frequencies
from enor.prediction.corrector import corrector
from enor.prediction.group_velocity import local_frequencies, ray_group_velocity
from enor.prediction.packets import PacketSet, packet_set, packet_solver
from enor.seeds import Stream, generator
from enor.settings import Settings
from enor.surrogate.ensemble_solver import StepSolver
from enor.surrogate.grid import Grid
from enor.surrogate.operator import Operator

# Named curves; one is None where the realisation is unstable on the bar that it needs.
Member = dict[str, Array | None]
Predictor = Callable[[Settings, Parameters, int], Member]


def predict_each(
    predictor: Predictor, settings: Settings, draws: Mapping[int, Parameters]
) -> dict[int, Member]:
    return {index: predictor(settings, draw, index) for index, draw in draws.items()}


def field_of(settings: Settings, grid: Grid, draw: Parameters, stream: Stream, index: int) -> Array:
    """Realisation `index` of the field. Its ξ is the same at every l_gp."""
    if draw.sigma_gp == 0:
        return np.zeros(2 * grid.nodes - 1)
    rng = generator(settings["sampler.seed"], stream, index)
    xi = rng.standard_normal((1, noise_size(settings, grid)))
    return draw.sigma_gp * unit_fields(settings, grid, draw.l_gp, xi)[0]


def predict(settings: Settings, draw: Parameters, index: int = 0) -> Member:
    problem = NorProblem.of(settings)
    family, grid = problem.family, problem.family.grid
    weights, field = (family.weights(draw.free), field_of(settings, grid, draw, Stream.TRAINING_FIELD, index))
    training = training_snapshot(settings, draw, index)
    omega = curve_frequencies(problem.training.specimen.material)
    return {
        # For the bonds from the bar's centre to its right.
        "kernel": weights / grid.dx * (1 + field[grid.nodes : grid.nodes + grid.bonds]),
        "frequency": local_frequencies(family, weights, field, problem.training.specimen.material),
        "group_velocity": None if training is None else ray_group_velocity(family, weights, field, omega),
        "training": training,
        **predict_packets(settings, draw, index),
    }


def predict_packets(
    settings: Settings, draw: Parameters, index: int, packets: PacketSet | None = None
) -> Member:
    """u on the long bar's interior, shape (packets, nodes); with noise, also as it was without."""
    packets = packets or packet_set(settings)
    operator = long_operator(settings, packets.specimen.grid, draw, Stream.PACKET_FIELD, index)
    if not operator.is_stable:
        return {"packet": None}
    smooth = packet_solver(packets).solve(operator, packets.step)
    u = corrector(packets.specimen, settings["prediction.corrector"])(smooth).astype(np.float32)
    if draw.sigma_noise == 0:
        return {"packet": u}
    return {"packet": _with_noise(settings, u, draw.sigma_noise, 2 * index), "packet_parameters": u}


def predict_history(
    settings: Settings, draw: Parameters, index: int, packets: PacketSet, steps: Array
) -> Array | None:
    """The first of `packets` at each of `steps`, shape (steps, nodes)."""
    operator = long_operator(settings, packets.specimen.grid, draw, Stream.PACKET_FIELD, index)
    if not operator.is_stable:
        return None
    smooth = np.array([packet_solver(packets).solve(operator, int(step))[0] for step in steps])
    u = corrector(packets.specimen, settings["prediction.corrector"])(smooth).astype(np.float32)
    return _with_noise(settings, u, draw.sigma_noise, 2 * index) if draw.sigma_noise else u


def long_operator(settings: Settings, grid: Grid, draw: Parameters, stream: Stream, index: int) -> Operator:
    weights = NorProblem.of(settings).family.weights(draw.free)
    return Operator(grid, weights, field_of(settings, grid, draw, stream, index))


def training_snapshot(settings: Settings, draw: Parameters, index: int) -> Array | None:
    """u on the interior at the window's last step, shape (loads, nodes)."""
    problem = NorProblem.of(settings)
    training, grid = problem.training, problem.family.grid
    weights = problem.family.weights(draw.free)
    field = field_of(settings, grid, draw, Stream.TRAINING_FIELD, index)
    if not Operator(grid, weights, field).is_stable:
        return None
    solver = _single_solver(training)
    solver.set_fields(field[None])
    error = solver.misfit(weights, 1.0, keep=np.array([training.steps])).error[0].T
    smooth = training_data(training).u[:, -1, grid.interior] + error
    u = corrector(training.specimen, settings["prediction.corrector"])(smooth).astype(np.float32)
    if draw.sigma_noise == 0:
        return u
    sd = draw.sigma_noise / np.sqrt(load_weights(settings))[:, None]
    return _with_noise(settings, u, sd, 2 * index + 1)


def predict_field_alone(settings: Settings, mean: Parameters, index: int) -> Member:
    return {"training_field": training_snapshot(settings, mean, index)}


def predict_parameters_alone(settings: Settings, draw: Parameters, index: int) -> Member:
    return {"training_parameters": training_snapshot(settings, Parameters(draw.free), index)}


def final_training_dns(settings: Settings) -> Array:
    """What training predictions are scored against: point values, whatever the model was shown."""
    training = replace(training_set(settings), averaged=False)
    return training_data(training).u[:, -1, training.specimen.grid.interior]


def _with_noise(settings: Settings, u: Array, sd: Array | float, index: int) -> Array:
    noise = generator(settings["sampler.seed"], Stream.NOISE, index).standard_normal(u.shape)
    return (u + sd * noise).astype(np.float32)


@cached_per_thread
def _single_solver(training: TrainingSet) -> StepSolver:
    return StepSolver(training_data(training), 1)
