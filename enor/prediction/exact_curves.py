"""The curves that need no draws: a bar's layers, its field, its exact waves and the NOR kernel's."""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from enor.data.simulation import layer_arrays
from enor.execution import Mapper
from enor.microscale.bar import Material
from enor.microscale.dispersion import Dispersion, band_stop, exact_dispersion
from enor.microscale.loss import complex_wavenumber
from enor.prediction.bands import with_curves
from enor.prediction.loss_curves import curves_of, off_zero
from enor.prediction.packets import PacketSet, packet_dns
from enor.prediction.predictor import Member, Predictor
from enor.prediction.schema import labelled
from enor.problem import Parameters
from enor.support.arrays import Array
from enor.support.seeds import Stream

SHOWN_REALISATIONS = 4
_SMALL = 2.0**-20  # a size at which a log-normal field is a normal one
# Once a wave decays within this many wavelengths, dω/dk is no longer the speed of anything.
_WAVELENGTHS_TO_PROPAGATE = 5
_SPREAD = 4  # of a fading wave's wavenumbers, in attenuations


def known_curves(predictor: Predictor, given: xr.Dataset, map_: Mapper) -> xr.Dataset:
    """Add to the `given` curves the bar's layers, its exact dispersion and the exact packets, if there are any."""
    problem, bar, packets = predictor.problem, predictor.options.bar, predictor.options.packets
    tasks: list[Callable[[], Any]] = [partial(exact_dispersion, bar.material)] if bar else []
    tasks += (
        [partial(packet_dns, packets.bar, packets.step, load) for load in packets.loads] if packets else []
    )
    exact = map_(operator.call, tasks) if tasks else []
    parts = [given, *([_packet_curves(packets, exact[-len(packets.loads) :])] if packets else [])]
    parts += [held_back.curves()] if (held_back := predictor.options.held_back) else []
    parts += [bar_curves(predictor), *([dispersion_curves(bar.material, exact[0])] if bar else [])]
    if bar and (band := predictor.options.learnt_band):
        parts[-1] = _with_loss(parts[-1], bar.material).assign(labelled(loss_band=list(band)))
    has_field = problem.error.noise_size(problem.model.grid) > 0
    return xr.merge(parts, combine_attrs="drop_conflicts").assign_attrs(
        predictor.options.scales.as_attributes(), error="embedded" if has_field else "additive"
    )


def with_nor_curves(
    known: xr.Dataset, predictor: Predictor, nor: Array, curves: Member, final_values: Array
) -> xr.Dataset:
    """Add the NOR kernel's `curves`, and the training loads that it was fitted to."""
    model = predictor.problem.model
    return (
        with_curves(known, curves, "nor")
        .assign(
            labelled(
                training_dns=final_values.astype(np.float32),
                band_stop_nor=model.band_stop(model.weights(nor)),
            )
        )
        .assign_coords(
            z=model.bond_lengths,
            omega=predictor.options.omega,
            k=predictor.options.wavenumbers,
            load=predictor.problem.observations.labels,
            x_training=predictor.problem.observations.positions,
        )
    )


def bar_curves(predictor: Predictor) -> xr.Dataset:
    """Return the layers, and a few draws of the error field at unit size, across its prior's range."""
    problem, bar = predictor.problem, predictor.options.bar
    grid, (size, *others) = problem.model.grid, problem.error.parameters
    data = xr.Dataset(layer_arrays(bar.layers()) if bar else {}, coords={"midpoint": grid.midpoints})
    if problem.error.noise_size(grid) == 0:
        return data
    ranges = {name: np.linspace(low, high, SHOWN_REALISATIONS) for name, low, high in problem.prior.bounds}
    fields = []
    for i in range(SHOWN_REALISATIONS):
        values = {size: _SMALL} | {name: math.exp(ranges[name][i]) for name in others}
        draw = Parameters(np.zeros(problem.model.free_count), values)
        fields.append(predictor.realisation(draw, grid, Stream.TRAINING_FIELD, i).field / _SMALL)
    return data.assign(labelled(field=np.array(fields)))


def dispersion_curves(material: Material, exact: Dispersion) -> xr.Dataset:
    velocity, stop = exact.group_velocity, band_stop(material)
    if not material.is_periodic:
        with np.errstate(invalid="ignore"):
            trapped = exact.localisation_length * exact.wavenumber < 2 * np.pi * _WAVELENGTHS_TO_PROPAGATE
        trapped &= exact.omega > 0.1 * stop
        trapped |= (
            velocity > 1.5 * velocity[0]
        )  # k(ω) of a stack that repeats stands still in its narrow gaps
        velocity = np.where(np.cumsum(trapped) > 0, np.nan, velocity)
    return xr.Dataset(
        labelled(
            group_velocity_exact=velocity,
            wavenumber_exact=exact.wavenumber,
            localisation_length=exact.localisation_length,
            band_stop_exact=stop,
            periodic=int(material.is_periodic),
        ),
        coords={"omega": exact.omega},
    )


def _with_loss(elastic: xr.Dataset, material: Material) -> xr.Dataset:
    """Put the mean cell's complex Bloch wave in place of the elastic curves, up to where disorder traps waves."""
    omega = elastic["omega"].values
    k = complex_wavenumber(material.mean_cell, off_zero(omega))
    curves = curves_of(omega, k, band_stop(material))
    # A wave that fades is a spread of wavenumbers. Once that reaches the band's edge, dω/dk is no speed.
    is_blurred = (_SPREAD * k.imag > np.pi / material.mean_cell.length - k.real) & (
        omega < band_stop(material)
    )
    curves["group_velocity"][is_blurred | np.isnan(elastic["group_velocity_exact"].values)] = np.nan
    exact = {f"{name}_exact": curve for name, curve in curves.items()}
    return elastic.assign(labelled(**exact, wavenumber_exact=k.real))


def packet_curves(packets: PacketSet) -> xr.Dataset:
    return _packet_curves(packets, [packet_dns(packets.bar, packets.step, load) for load in packets.loads])


def _packet_curves(packets: PacketSet, dns: list[Array]) -> xr.Dataset:
    grid = packets.bar.grid
    return xr.Dataset(
        labelled(packet_dns=np.array(dns), packet_time=packets.step * grid.dt),
        coords={
            "packet": packets.omega,
            "packet_nominal": ("packet", np.array(packets.nominal)),
            "x": grid.x[grid.interior],
        },
    )
