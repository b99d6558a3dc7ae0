"""A packet of any frequency, predicted from a run's stored draws with no new sampling."""

import numbers
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from enor.errors import SettingsError
from enor.execution import Mapper
from enor.inference.draws import draw_count, nor_of, thetas
from enor.microscale.dispersion import frequency_scale
from enor.prediction.bands import stable_members, with_bands, with_curves
from enor.prediction.exact_curves import packet_curves
from enor.prediction.packets import PacketSet
from enor.prediction.predictor import Member, Predictor
from enor.prediction.scores import QUANTILES, Ensemble
from enor.problem import Parameters

_NOMINAL_RANGE = (0.01, 20)
FRAMES, _FILM_MEMBERS = 50, 24


def packet_at(predictor: Predictor, draws: xr.DataTree, omega: float | str, map_: Mapper) -> xr.Dataset:
    """Return the packet variables of `predictions.nc`, for one frequency."""
    predictor, packets = _with_one_packet(predictor, omega)
    nor, members = _predict(predictor, predictor.packets, draws, 1, map_)
    known = packet_curves(packets).assign_attrs(predictor.options.scales.as_attributes())
    return with_bands(with_curves(known, nor, "nor"), members)


def packet_film(predictor: Predictor, draws: xr.DataTree | None, omega: float, map_: Mapper) -> xr.Dataset:
    """Return one packet at evenly spaced times: its DNS, and the model's bands if there are draws."""
    predictor, packets = _with_one_packet(predictor, omega)
    grid, dimensions = packets.bar.grid, ("time", "x")
    steps = np.unique(np.linspace(0, packets.step, FRAMES + 1)[1:].astype(int).clip(2))
    (dns,) = map_(
        partial(packets.bar.observe, packets.loads[0], np.arange(grid.nodes)[grid.interior]), [steps]
    )
    coords = {"time": steps * grid.dt, "x": grid.x[grid.interior]}
    film = xr.Dataset(
        {"packet_dns": (dimensions, dns.astype(np.float32))}, coords, predictor.options.scales.as_attributes()
    )
    if draws is None:
        return film
    every = max(1, predictor.options.members // _FILM_MEMBERS)
    nor, members = _predict(predictor, partial(predictor.packet_history, steps), draws, every, map_)
    if nor["packet"] is not None:
        film["packet_nor"] = (dimensions, nor["packet"])
    if stable := stable_members(members, "packet"):
        ensemble = Ensemble(np.array(list(stable.values())))
        film["packet_mean"] = (dimensions, ensemble.mean.astype(np.float32))
        film["packet_band"] = (("quantile", *dimensions), ensemble.band.astype(np.float32))
    counts = {"packet_tried": len(members), "packet_unstable": len(members) - len(stable)}
    return film.assign(counts).assign_coords(quantile=list(QUANTILES))


def _with_one_packet(predictor: Predictor, omega: float | str) -> tuple[Predictor, PacketSet]:
    packets, scales = predictor.options.packets, predictor.options.scales
    if packets is None:
        raise SettingsError(
            "A record has no exact packets. `enor predict` sends a wave of your own through its model."
        )
    if isinstance(omega, str):
        try:
            omega = scales.read(omega, 0, -1)
        except ValueError as error:
            raise SettingsError(f"The frequency must be a number: {error}") from None
    scale = frequency_scale(packets.bar.material)
    low, high = (bound * scale for bound in _NOMINAL_RANGE)
    if isinstance(omega, bool) or not isinstance(omega, numbers.Real) or not low <= omega <= high:
        given = scales.text(omega, 0, -1) if scales.is_si and isinstance(omega, float) else repr(omega)
        raise SettingsError(
            f"The frequency must be a number from {scales.text(low, 0, -1)} to {scales.text(high, 0, -1)}, "
            f"not {given}."
        )
    packets = replace(packets, nominal=(float(omega) / scale,))
    return replace(predictor, options=replace(predictor.options, packets=packets)), packets


def _predict(
    predictor: Predictor,
    predict: Callable[[Parameters, int], Member],
    draws: xr.DataTree,
    every: int,
    map_: Mapper,
) -> tuple[Member, dict[int, Member]]:
    """Apply `predict` to the NOR kernel, and to one in `every` of the run's members."""
    problem, theta = predictor.problem, thetas(predictor.problem, draws)
    chosen = theta[predictor.options.member_places(*theta.shape[:2])] if draw_count(draws) else theta[:0]
    members = {index: problem.unpack(chosen[index]) for index in range(0, len(chosen), every)}
    nor = Parameters(nor_of(problem, draws))
    nor_curves, *curves = map_(partial(_apply, predict), [(0, nor), *members.items()])
    return nor_curves, dict(zip(members, curves, strict=True))


def _apply(predict: Callable[[Parameters, int], Member], member: tuple[int, Parameters]) -> Member:
    return predict(member[1], member[0])
