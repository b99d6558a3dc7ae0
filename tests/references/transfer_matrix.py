"""Exact waves in a layered bar, frequency by frequency. Shares no code with the product's DNS."""

import numpy as np

DAMPING = 12  # e-foldings over the transform's period, which keep its periodic images out


def _frequencies(until, dt):
    count = 2 * int(np.ceil(1.5 * until / dt))
    t = np.arange(count) * dt
    decay = DAMPING / (count * dt)
    return t, decay, decay + 2j * np.pi * np.fft.rfftfreq(count, dt)


def _transform(signal, t, decay):
    weighted = signal * np.exp(-decay * t)
    weighted[0] /= 2
    return np.fft.rfft(weighted)


def _free_end_solution(thickness, modulus, density, s, distance):
    """u and stress/s at each `distance` from a stress-free end, shape (s, distance)."""
    impedance, slowness = np.sqrt(modulus * density), np.sqrt(density / modulus)
    u, stress = [np.ones_like(s)], [np.zeros_like(s)]
    for time, z in zip(thickness * slowness, impedance, strict=True):
        cosh, sinh = np.cosh(s * time), np.sinh(s * time)
        u, stress = (
            [*u, cosh * u[-1] + sinh * stress[-1] / z],
            [*stress, z * sinh * u[-1] + cosh * stress[-1]],
        )
    starts = np.concatenate([[0], np.cumsum(thickness)])
    layer = np.clip(np.searchsorted(starts, distance) - 1, 0, len(thickness) - 1)
    phase = np.outer(s, (distance - starts[layer]) * slowness[layer])
    inside = (
        np.cosh(phase) * np.array(u).T[:, layer]
        + np.sinh(phase) * np.array(stress).T[:, layer] / impedance[layer]
    )
    return inside, u[-1], stress[-1]


def _from_right(bar, s, x):
    return _free_end_solution(
        bar.thickness[::-1], bar.modulus[::-1], bar.density[::-1], s, bar.length / 2 - x
    )


def _at_times(spectrum, s, count, times):
    return (
        2 * (np.exp(np.outer(times, s)) @ spectrum).real / count
        - np.outer(np.exp(s[0].real * times), spectrum[0].real) / count
    )


def driven(bar, velocity, x, times, top_frequency=25, dt=0.02):
    t, decay, s = _frequencies(max(times), dt)
    kept = s.imag < top_frequency
    drive, s = _transform(velocity(t), t, decay)[kept], s[kept]
    shape, at_left_end, _ = _from_right(bar, s, x)
    return _at_times((drive / s / at_left_end)[:, None] * shape, s, t.size, times)


def forced(bar, profile, pulse, x, times, top_frequency=150, dt=0.002):
    """By the Green's function of a bar with both ends free."""
    t, decay, s = _frequencies(max(times), dt)
    kept = s.imag < top_frequency
    force, s = _transform(pulse(t), t, decay)[kept], s[kept]
    fine = np.linspace(-bar.length / 2, bar.length / 2, 8001)
    left, _, stress = _free_end_solution(bar.thickness, bar.modulus, bar.density, s, fine + bar.length / 2)
    right = _from_right(bar, s, fine)[0]
    weight = profile(fine) * (fine[1] - fine[0])
    weight[[0, -1]] /= 2
    before = np.cumsum(left * weight, axis=1) - left * weight
    after = np.cumsum((right * weight)[:, ::-1], axis=1)[:, ::-1]
    response = (right * before + left * after) / (s * stress)[:, None]
    nodes = np.rint((x - fine[0]) / (fine[1] - fine[0])).astype(int)
    return _at_times(force[:, None] * response[:, nodes], s, t.size, times)
