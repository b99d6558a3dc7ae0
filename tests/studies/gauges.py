"""How close a gauge's signal is to transfer matrices that share no code with the product."""

import numpy as np

from enor import Settings
from enor.microscale.dispersion import band_stop
from enor.settings import scales_of
from enor.settings.translation import bar_of
from tests.references.bars import MATERIALS, laminate
from tests.references.laminates import signals
from tests.studies.forecasts import SHORT

CELLS, CYCLES = 40, 5
SHARES = 0.3, 0.55, 0.8  # of the band stop
LAMINATES = [
    ([("steel", 2), ("epoxy", 3)], None),
    ([("steel", 2), ("epoxy", 3)], (0.001, 0.05)),
]


def laminates(finish):
    yield ["laminate", "Q", *(f"{share} of the band stop: velocity; stress" for share in SHARES)]
    for layers, loss in LAMINATES:
        settings = Settings(SHORT | laminate(layers), preset="long-range")
        run = finish(settings.replace({"bar.layer_loss": loss}) if loss else settings)
        rows = np.array([(mm / 1e3, MATERIALS[name][0] * 1e9, MATERIALS[name][1]) for name, mm in layers])
        stop = band_stop(bar_of(settings).material) / scales_of(settings).time / (2 * np.pi)
        yield [
            ", ".join(f"{mm} mm of {name}" for name, mm in layers),
            ", ".join(f"{1 / each:g}" for each in loss) if loss else "",
            *(_errors(run, rows, loss or 0, stop, share * stop) for share in SHARES),
        ]


def _errors(run, rows, loss, stop, hertz):
    """In the L2 norm, until the slowest part of the burst has passed."""
    thickness, modulus, density = rows.T
    speed = (np.average(1 / modulus, weights=thickness) * np.average(density, weights=thickness)) ** -0.5
    place = CELLS * thickness.sum()
    until = CYCLES / hertz + 2 * place / speed
    times = np.arange(0, 1.2 * until, 0.005 / hertz)
    burst = np.sin(np.pi * np.minimum(times * hertz / CYCLES, 1)) ** 2 * np.sin(2 * np.pi * hertz * times)
    true, errors = signals(rows, place, times, burst, loss, stop / 2), []
    for quantity in ("velocity", "stress"):
        read = run.predict(np.column_stack([times, burst]), until, at=place, quantity=quantity).isel(x=0)
        truth = np.interp(read["time"], times, true[quantity])
        errors.append(f"{np.linalg.norm(read['mean'] - truth) / np.linalg.norm(truth):.1%}")
    return "; ".join(errors)
