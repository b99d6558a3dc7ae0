"""What can be shown of a bar before any calibration: its layers, its field and its exact waves."""

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.parameters import Parameters, infers_l_gp, is_additive
from enor.calibration.specimen import specimen_of
from enor.microscale.bar import Bar
from enor.microscale.dispersion import band_stop, exact_dispersion
from enor.prediction.members import field_of
from enor.prediction.packets import PacketSet
from enor.seeds import Stream
from enor.settings import Settings

SHOWN_REALISATIONS = 4
# Once a wave decays within this many wavelengths, dω/dk is no longer the speed of anything.
_WAVELENGTHS_TO_PROPAGATE = 5


def layer_arrays(bar: Bar) -> dict[str, tuple[str, Array]]:
    return {f"layer_{name}": ("layer", getattr(bar, name)) for name in ("thickness", "modulus", "density")}


def bar_preview(settings: Settings) -> xr.Dataset:
    specimen = specimen_of(settings)
    data = xr.Dataset(layer_arrays(specimen.bar), coords={"midpoint": specimen.grid.midpoints})
    if is_additive(settings):
        return data
    lengths = [settings["model.l_gp"]] * SHOWN_REALISATIONS
    if infers_l_gp(settings):
        low, high = settings.number("model.l_gp_bounds")
        lengths = list(np.geomspace(low, high, SHOWN_REALISATIONS))
    fields = [
        field_of(settings, specimen.grid, Parameters(np.empty(0), 1, l_gp), Stream.TRAINING_FIELD, i)
        for i, l_gp in enumerate(lengths)
    ]
    return data.assign(field=(("field_draw", "midpoint"), np.array(fields)))


def dispersion_preview(settings: Settings) -> xr.Dataset:
    material = specimen_of(settings).material
    exact = exact_dispersion(material)
    velocity, stop = exact.group_velocity, band_stop(material)
    if not material.is_periodic:
        with np.errstate(invalid="ignore"):
            trapped = exact.localisation_length * exact.wavenumber < 2 * np.pi * _WAVELENGTHS_TO_PROPAGATE
        trapped &= exact.omega > 0.1 * stop
        velocity = np.where(np.cumsum(trapped) > 0, np.nan, velocity)
    return xr.Dataset(
        {
            "group_velocity_exact": ("omega", velocity),
            "wavenumber_exact": ("omega", exact.wavenumber),
            "localisation_length": ("omega", exact.localisation_length),
            "band_stop_exact": stop,
            "periodic": int(material.is_periodic),
        },
        coords={"omega": exact.omega},
    )


def packet_preview(packets: PacketSet, dns: list[Array]) -> xr.Dataset:
    grid = packets.specimen.grid
    return xr.Dataset(
        {"packet_dns": (("packet", "x"), np.array(dns)), "packet_time": packets.step * grid.dt},
        coords={
            "packet": packets.omega,
            "packet_nominal": ("packet", np.array(packets.nominal)),
            "x": grid.x[grid.interior],
        },
    )
