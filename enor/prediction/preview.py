"""What can be shown of a bar before any calibration: its layers, its field and its exact waves."""

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.calibration.specimen import specimen_of
from enor.microscale.bar import Bar
from enor.microscale.dispersion import band_stop, exact_dispersion
from enor.prediction.members import unit_field
from enor.prediction.packets import PacketSet
from enor.seeds import Stream
from enor.settings import Settings

SHOWN_REALISATIONS = 4
# Once a wave decays within this many wavelengths, dω/dk is no longer the speed of anything.
_WAVELENGTHS_TO_PROPAGATE = 5


def layer_arrays(bar: Bar) -> dict[str, tuple[str, Array]]:
    return {
        f"layer_{name}": ("layer", getattr(bar, name))
        for name in ("thickness", "modulus", "density")
    }


def bar_preview(settings: Settings) -> xr.Dataset:
    specimen = specimen_of(settings, settings["bar.length"])
    fields = [
        unit_field(settings, specimen.grid, Stream.TRAINING_FIELD, i)
        for i in range(SHOWN_REALISATIONS)
    ]
    return xr.Dataset(
        {**layer_arrays(specimen.bar), "field": (("field_draw", "midpoint"), np.array(fields))},
        coords={"midpoint": specimen.grid.midpoints},
    )


def dispersion_preview(settings: Settings) -> xr.Dataset:
    material = specimen_of(settings, settings["bar.length"]).material
    exact = exact_dispersion(material)
    velocity, stop = exact.group_velocity, band_stop(material)
    if material.disorder > 0:
        with np.errstate(invalid="ignore"):
            trapped = (
                exact.localisation_length * exact.wavenumber < 2 * np.pi * _WAVELENGTHS_TO_PROPAGATE
            )
        trapped &= exact.omega > 0.1 * stop
        velocity = np.where(np.cumsum(trapped) > 0, np.nan, velocity)
    return xr.Dataset(
        {
            "group_velocity_exact": ("omega", velocity),
            "wavenumber_exact": ("omega", exact.wavenumber),
            "localisation_length": ("omega", exact.localisation_length),
            "band_stop_exact": stop,
            "disorder": material.disorder,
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
