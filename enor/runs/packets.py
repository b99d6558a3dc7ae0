"""More predictions from a run's stored draws, with no new sampling."""

import numbers
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.minimise import Mapper, map_here
from enor.calibration.parameters import Parameters, unpack
from enor.errors import RunFolderError, SettingsError
from enor.microscale.dispersion import frequency_scale
from enor.microscale.dns import simulate
from enor.prediction.bands import with_bands, with_curves
from enor.prediction.members import Member, predict_history, predict_packets
from enor.prediction.packets import PacketSet, packet_dns, packet_set
from enor.prediction.preview import packet_preview
from enor.prediction.scores import QUANTILES, Ensemble
from enor.runs.draws import draw_count, member_places, thetas
from enor.runs.run import Run
from enor.settings import Settings

_NOMINAL_RANGE = (0.01, 20)
FRAMES, _FILM_MEMBERS = 50, 24


def packet_at(run: Run, omega: float, map_: Mapper = map_here) -> xr.Dataset:
    """The packet variables of `predictions.nc`, for one real frequency of the caller's."""
    settings, packets, draws = run.settings, _one_packet(run.settings, omega), _member_draws(run)
    if not draws:
        raise RunFolderError(f"The run in {run.folder} ended before it had any draws.")
    nor, *members = map_(partial(_predict, settings, packets), [(0, _nor(run)), *enumerate(draws)])
    dns = packet_dns(packets.specimen, packets.step, packets.loads[0])
    known = with_curves(packet_preview(packets, [dns]), nor, "nor")
    return with_bands(known, dict(enumerate(members))).assign_attrs(error=settings["model.error"])


def packet_film(settings: Settings, run: Run | None, omega: float, map_: Mapper) -> xr.Dataset:
    """One packet at evenly spaced times: its DNS, and as much of the model as `run` knows."""
    packets = _one_packet(settings, omega)
    grid, (load,) = packets.specimen.grid, packets.loads
    steps = np.unique(np.linspace(0, packets.step, FRAMES + 1)[1:].astype(int).clip(2))
    x, dimensions = grid.x[grid.interior], ("time", "x")
    (dns,) = map_(partial(simulate, packets.specimen.bar, load, x, steps), [grid.dt])
    film = xr.Dataset(
        {"packet_dns": (dimensions, dns.astype(np.float32))},
        coords={"time": steps * grid.dt, "x": x},
        attrs={"error": settings["model.error"]},
    )
    if run is None or run.draws is None:
        return film
    draws = _member_draws(run)
    chosen = list(enumerate(draws))[:: max(1, len(draws) // _FILM_MEMBERS)]
    nor, *members = map_(partial(_history, settings, packets, steps), [(0, _nor(run)), *chosen])
    if nor is not None:
        film["packet_nor"] = (dimensions, nor)
    if stable := [member for member in members if member is not None]:
        ensemble = Ensemble(np.array(stable))
        film["packet_mean"] = (dimensions, ensemble.mean.astype(np.float32))
        film["packet_band"] = (("quantile", *dimensions), ensemble.band.astype(np.float32))
    counts = {"packet_tried": len(members), "packet_unstable": len(members) - len(stable)}
    return film.assign(counts).assign_coords(quantile=list(QUANTILES))


def _one_packet(settings: Settings, omega: float) -> PacketSet:
    packets = packet_set(settings)
    scale = frequency_scale(packets.specimen.material)
    low, high = (bound * scale for bound in _NOMINAL_RANGE)
    if isinstance(omega, bool) or not isinstance(omega, numbers.Real) or not low <= omega <= high:
        raise SettingsError(f"The frequency must be a number from {low:.3g} to {high:.3g}, not {omega!r}.")
    return replace(packets, nominal=(float(omega) / scale,))


def _member_draws(run: Run) -> list[Parameters]:
    if run.draws is None or draw_count(run.draws) == 0:
        return []
    chosen = thetas(run.settings, run.draws)[member_places(run.settings, draw_count(run.draws))]
    return [unpack(run.settings, theta) for theta in chosen]


def _nor(run: Run) -> Parameters:
    assert run.draws is not None
    return Parameters(run.draws["constant_data"].dataset["C_nor"].values[:-2])


def _predict(settings: Settings, packets: PacketSet, member: tuple[int, Parameters]) -> Member:
    return predict_packets(settings, member[1], member[0], packets)


def _history(
    settings: Settings, packets: PacketSet, steps: Array, member: tuple[int, Parameters]
) -> Array | None:
    return predict_history(settings, member[1], member[0], packets, steps)
