"""The ensemble for a user's own velocity of the left end, along a bar that its waves never leave."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse
import xarray as xr
from scipy import fft

from enor.data.drive import Drive
from enor.errors import CalibrationError, SettingsError
from enor.execution import Mapper
from enor.inference.draws import thetas
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor.model.symbol import complex_wavenumbers
from enor.prediction.predictor import Predictor
from enor.prediction.scores import Ensemble
from enor.problem import Parameters
from enor.support.arrays import Array
from enor.support.caching import cached
from enor.support.seeds import Stream

_MEMBERS, _TIMES, _POSITIONS = 40, 250, 1000  # at most, in the result
_FASTEST = 1.25  # of any realisation's waves, over the mean kernel's
_MOST_WORK = 3e10  # updates of a bond, for one member; about half a minute
_LARGEST_SHARE_OUTSIDE = 0.05


@dataclass(frozen=True)
class _Setup:
    predictor: Predictor  # its packets' bar, if it has one, is on `grid`
    grid: Grid
    drive: Drive
    steps: int
    mean_free: tuple[float, ...]

    @property
    def mean_weights(self) -> Array:
        return self.predictor.problem.model.weights(np.array(self.mean_free))

    @property
    def kept_steps(self) -> Array:
        return np.arange(self.steps, -1, -math.ceil(self.steps / _TIMES))[::-1]

    @property
    def kept_nodes(self) -> slice:
        return slice(None, None, math.ceil(self.grid.interior_nodes / _POSITIONS))


def driven_waves(
    predictor: Predictor, draws: xr.DataTree, drive: Drive, until: float, map_: Mapper
) -> xr.Dataset:
    """Return u(member, time, x) with its mean and 95% band. x starts one horizon from the driven end."""
    problem, options = predictor.problem, predictor.options
    theta, model = thetas(problem, draws), problem.model
    mean_free = theta[..., : model.free_count].mean(axis=(0, 1))
    grid, steps = _long_grid(model, model.weights(mean_free), until, predictor)
    if packets := options.packets:
        # A table's layers are the user's own bar, where a random bar is one of many.
        knows_layers = packets.knows_layers or packets.bar.material.is_stack
        packets = replace(packets, bar=replace(packets.bar, grid=grid), knows_layers=knows_layers)
        options = replace(options, packets=packets)
    options = replace(options, members=min(options.members, _MEMBERS))
    setup = _Setup(replace(predictor, options=options), grid, drive, steps, tuple(mean_free))
    members = enumerate(map(problem.unpack, theta[options.member_places(*theta.shape[:2])]))
    stable = [u for u in map_(partial(_member, setup), list(members)) if u is not None]
    if not stable:
        raise CalibrationError("Every realisation of the model was unstable on this bar.")
    ensemble, dimensions = Ensemble(np.array(stable)), ("time", "x")
    curves = {"mean": ensemble.mean, "q025": ensemble.band[0], "q975": ensemble.band[-1]}
    return xr.Dataset(
        {"u": (("member", *dimensions), np.array(stable))}
        | {name: (dimensions, values.astype(np.float32)) for name, values in curves.items()},
        coords={
            "time": setup.kept_steps * grid.dt,
            "x": (grid.x - grid.x[0])[grid.interior][setup.kept_nodes],
        },
        attrs={
            "unstable": options.members - len(stable),
            "warning": _warning(setup, model),
            "layers": _layers_note(setup),
        },
    )


def _long_grid(model: NonlocalModel, weights: Array, until: float, predictor: Predictor) -> tuple[Grid, int]:
    own, scales = model.grid, predictor.options.scales
    speed = _FASTEST * model.pass_band(weights)[1].max()
    longest = math.sqrt(_MOST_WORK * own.dx * own.dt / (2 * own.bonds * speed))
    if not 2 * own.dt <= until <= longest:
        raise SettingsError(
            f"The last time must be from {scales.text(2 * own.dt, 0, 1)} to {scales.text(longest, 0, 1)} "
            f"for this model, not {scales.text(until, 0, 1)}."
        )
    return replace(own, length=round((speed * until + 4 * own.horizon) / own.dx) * own.dx), own.steps(until)


def _member(setup: _Setup, member: tuple[int, Parameters]) -> Array | None:
    (index, draw), predictor = member, setup.predictor
    operator = predictor.operator(draw, setup.grid, Stream.PACKET_FIELD, index)
    if not operator.is_stable:
        return None
    u = _leapfrog(operator, _collar(setup), setup.kept_steps)
    if packets := predictor.options.packets:
        u = predictor.with_packet_ripple(packets, u, draw, index)
    return u[:, setup.kept_nodes].astype(np.float32)


def _leapfrog(operator: Operator, collar: Array, kept: Array) -> Array:
    """Take every step, since all times are wanted. Returns the interior at the steps `kept`."""
    grid, rows = operator.grid, operator.stiffness
    if operator.damping is not None:
        return DrivenSolver(grid, collar[None]).history(operator, kept.copy())[:, 0]
    bands = [row[:-bond] for bond, row in enumerate(rows, 1)]
    offsets = np.arange(1, grid.bonds + 1)
    matrix = scipy.sparse.diags_array([-operator.diagonal, *bands, *bands], offsets=[0, *offsets, *-offsets])
    matrix, wanted = matrix * grid.dt**2, set(kept.tolist())
    before, now, frames = np.zeros(grid.nodes), np.zeros(grid.nodes), []
    for step, held in enumerate(collar):
        now[: grid.bonds], now[-grid.bonds :] = held, 0
        if step in wanted:
            frames.append(now[grid.interior].copy())
        before, now = now, 2 * now - before + matrix @ now
    return np.array(frames)


@cached
def _collar(setup: _Setup) -> Array:
    """Return u over the first horizon at every step: exact if the layers are known, else the mean kernel's."""
    grid, steps, packets = setup.grid, np.arange(setup.steps + 1), setup.predictor.options.packets
    if packets is not None:
        load: Any = setup.drive
        return packets.collar_bar.observe(load, np.arange(grid.bonds), steps, packets.averages)
    size = fft.next_fast_len(4 * steps.size)
    k = _wavenumbers(setup, 2 * np.pi * fft.rfftfreq(size, grid.dt))
    transfer = np.exp(-1j * np.outer(k, grid.dx * np.arange(grid.bonds)))
    velocity = fft.irfft(fft.rfft(_velocities(setup), size)[:, None] * transfer, size, axis=0)[
        : steps.size - 1
    ]
    return np.vstack([np.zeros(grid.bonds), np.cumsum(velocity, axis=0) * grid.dt])


def _wavenumbers(setup: _Setup, omega: Array) -> Array:
    """Return the mean kernel's k, of waves exp(i(ωt − kx)) that travel to the right."""
    model = setup.predictor.problem.model
    band, _ = model.pass_band(setup.mean_weights)
    # Beyond the band stop a wave fades, as in a chain of masses.
    fading = 2 * model.wavenumbers[band.size - 1] / np.pi * np.arccosh(np.maximum(omega / band[-1], 1))
    k = np.asarray(np.interp(omega, band, model.wavenumbers[: band.size]) - 1j * fading)
    travels = (omega > 0) & (omega < band[-1])
    if (damping := model.damping_weights(np.array(setup.mean_free))) is not None and travels.any():
        roots = complex_wavenumbers(setup.mean_weights, damping, model.grid.dx, omega[travels], k[1])
        k[travels] = roots.conj()
    return k


def _velocities(setup: _Setup) -> Array:
    """Return the drive's mean over each time step."""
    within = (np.arange(8) + 0.5) / 8
    return setup.drive.velocity((np.arange(setup.steps + 1)[:, None] + within) * setup.grid.dt).mean(axis=1)


def _layers_note(setup: _Setup) -> str:
    packets = setup.predictor.options.packets
    if packets and packets.is_any_bar:
        return "The forecast is for any bar of this material, and uses no one bar's layers."
    if packets and packets.bar.material.is_stack:
        return "The forecast is for the table's own layers, repeated beyond its last row."
    return ""


def _warning(setup: _Setup, model: NonlocalModel) -> str:
    options, velocity = setup.predictor.options, _velocities(setup)
    if not velocity.any():
        return "The drive does not move the end before the last time. Check the units of both."
    top = min(model.band_stop(setup.mean_weights), options.highest_frequency / 1.3)
    energy = np.abs(fft.rfft(velocity)) ** 2
    share = energy[2 * np.pi * fft.rfftfreq(velocity.size, setup.grid.dt) > top].sum() / energy.sum()
    if share < _LARGEST_SHARE_OUTSIDE:
        return ""
    limit = options.scales.text(top, 0, -1)
    return f"{share:.0%} of the drive's energy is above ω = {limit}, where the model was not learnt."
