"""A laminate of 2 mm of steel and 3 mm of epoxy, and its exact signals in SI. Shares no code with the product."""

import numpy as np
from scipy.optimize import brentq

THICKNESS, MODULUS, DENSITY = np.array([[2e-3, 3e-3], [210e9, 4e9], [7800, 1150]])
LAMINATE = {
    "bar.microstructure": "table",
    "bar.layers": ((2, 210, 7800), (3, 4, 1150)),
    "bar.layer_units": ("mm", "GPa", "kg/m3"),
}
METRE = 12.5e-3  # in the model's unit of length, which is five mean layers
SECOND = METRE / (210e9 / 7800) ** 0.5


def band_stop_hertz():
    impedance = np.sqrt(MODULUS * DENSITY)
    mismatch = (impedance[0] / impedance[1] + impedance[1] / impedance[0]) / 2

    def above_the_edge(hertz):
        phase = 2 * np.pi * hertz * THICKNESS * np.sqrt(DENSITY / MODULUS)
        return np.cos(phase).prod() - mismatch * np.sin(phase).prod() + 1

    return brentq(above_the_edge, 1e3, 150e3)


def signals(rows, place, times, velocity, loss=0.0, q_hertz=1.0):
    """Return each quantity at a place in an endless repeat of `rows`, whose end has this velocity.

    The rows are thickness, modulus and density. Times are even, and start at zero. The wave is the eigenvector of
    the repeat's transfer matrix that fades along the bar.
    """
    count, step = 8 * len(times), times[1]
    decay = 10 / (count * step)
    s = decay + 2j * np.pi * np.fft.rfftfreq(count, step)
    drive = np.fft.rfft(velocity * np.exp(-decay * times), count)
    kept = s.imag < 6 * np.sqrt(np.average(s.imag**2, weights=np.abs(drive) ** 2))
    s, drive = s[kept], drive[kept]
    thickness, modulus, density = np.transpose(rows)
    gamma = np.arctan(np.broadcast_to(loss, thickness.shape))[:, None] / np.pi
    moduli = modulus[:, None] * np.cos(np.pi * gamma / 2) ** 2 * (s / (2 * np.pi * q_hertz)) ** (2 * gamma)
    unit = np.sqrt(modulus[0] * density[0])  # of stress over velocity, to keep the matrices well scaled

    def across(layer, length):
        impedance = np.sqrt(moduli[layer] * density[layer]) / unit
        phase = s * length * np.sqrt(density[layer] / moduli[layer])
        entries = [[np.cosh(phase), np.sinh(phase) / impedance], [np.sinh(phase) * impedance, np.cosh(phase)]]
        return np.moveaxis(entries, -1, 0)

    repeats, within = divmod(place * (1 + 1e-12), thickness.sum())
    edges = np.append(0, np.cumsum(thickness))
    layer = np.searchsorted(edges, within, side="right") - 1
    matrix = np.eye(2)
    for each in range(thickness.size):
        if each == layer:
            to_the_place = across(each, within - edges[each]) @ matrix
        matrix = across(each, thickness[each]) @ matrix
    values, vectors = np.linalg.eig(matrix)
    fading, each = np.abs(values).argmin(axis=1), np.arange(s.size)
    state = vectors[each, :, fading] / vectors[each, :1, fading] * (values[each, fading] ** repeats)[:, None]
    speed, stress = np.einsum("sij,sj->is", to_the_place, state) * drive
    spectra = {
        "displacement": speed / s,
        "velocity": speed,
        "acceleration": speed * s,
        "stress": stress * unit,
        "strain": stress * unit / moduli[layer],
    }
    growth = np.exp(decay * times)
    return {name: np.fft.irfft(each, count)[: len(times)] * growth for name, each in spectra.items()}
