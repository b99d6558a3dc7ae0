"""Records of a few sensors, made from a known k(ω). Shares no code with the product."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr


class Made(NamedTuple):
    u: xr.DataArray
    wavenumber: Callable
    hints: dict
    about: str = ""


def viscoelastic(speed, share, relaxation):
    """A standard linear solid."""
    return lambda w: w / speed / np.sqrt(1 - share * 1j * w * relaxation / (1 - 1j * w * relaxation))


def soil(deep, shallow, corner, q):
    """Surface waves, which slow down from the deep speed to the shallow one about the `corner` ω."""
    return lambda w: w / (shallow + (deep - shallow) / (1 + (w / corner) ** 2)) * (1 + 0.5j / q)


def beam(stiffness, q):
    return lambda w: np.sqrt(w / stiffness) * (1 + 0.25j / q)


def pulse(centre, width, delay):
    """A spectrum, by its frequencies in Hz."""
    return lambda w: np.exp(-(((w / 2 / np.pi - centre) / width) ** 2) / 2 + 1j * w * delay)


def traces(waves, dt, count):
    """`waves` gives the spectra (sensors, ω) of waves exp(−iωt)."""
    omega = 2 * np.pi * np.fft.rfftfreq(8 * count, dt) + 1e-9
    return np.fft.irfft(waves(omega).conj())[:, :count]


def record(u, x, dt):
    coords = {"x": ("x", x, {"units": "m"}), "time": ("time", dt * np.arange(u.shape[1]), {"units": "s"})}
    return xr.DataArray(u / np.abs(u).max(), coords, name="u")


def with_noise(u, level, rng):
    return u + level * np.abs(u).max() * rng.standard_normal(u.shape)


def gauges(x, wavenumber, spectrum, dt, count, noise=0.005, end=None, spreading=0.0, seed=0):
    x = np.array(x, float)

    def waves(omega):
        k = wavenumber(omega)
        echo = 0 if end is None else np.exp(1j * np.outer(2 * end - x, k))
        return spectrum(omega) * (np.exp(1j * np.outer(x, k)) + echo) / x[:, None] ** spreading

    return record(with_noise(traces(waves, dt, count), noise, np.random.default_rng(seed)), x, dt)


def any_record(seed):
    """A bar, a soil or a beam with 2 to 48 sensors, and any of the usual troubles."""
    rng = np.random.default_rng(seed)
    kind = ("bar", "soil", "beam")[seed % 3]
    count = int(
        rng.choice({"bar": [2, 2, 3, 3, 4, 6], "soil": [6, 12, 24, 24, 48], "beam": [3, 5, 8, 16]}[kind])
    )
    end, spreading, second, hints, about = None, 0.0, 0.0, {}, []
    if kind == "bar":
        k = viscoelastic(rng.uniform(1500, 2500), rng.uniform(0.05, 0.3), rng.uniform(1e-5, 1e-4))
        first, length, dt, times = 0.2, rng.uniform(0.6, 1.6), 2e-6, 3000
        spectrum = pulse(0, rng.uniform(4e3, 1e4), 3e-4)
        end = first + length + rng.uniform(0.2, 0.7) if count > 2 and rng.uniform() < 0.6 else None
    elif kind == "soil":
        shallow = rng.uniform(100, 250)
        k = soil(shallow * rng.uniform(1.2, 1.9), shallow, rng.uniform(80, 200), rng.uniform(12, 40))
        first, length, dt, times = rng.uniform(5, 20), rng.uniform(25, 60), 1e-3, 1500
        spectrum, spreading, second = pulse(rng.uniform(20, 30), 9, 0.15), 0.5, rng.choice([0, 0.15, 0.3])
        hints = {"data.source": "0m"}
    else:
        k = beam(rng.uniform(1, 8), rng.uniform(20, 300))
        first, length, dt, times = 0.1, rng.uniform(0.15, 0.5), 1e-6, 3500
        spectrum = pulse(2e4, rng.uniform(2.5e3, 5e3), 4e-4)
    places = np.linspace(0, 1, count)
    if rng.uniform() < 0.5:
        places[1:-1] += rng.uniform(-0.4, 0.4, count - 2) / (count - 1)
        about.append("uneven")
    x = np.round(first + length * places, 4)
    # The speed varies along the line, about its mean.
    wander = np.cumsum(rng.standard_normal(count)) * rng.choice([0, 0.01]) * length / count
    seen_at = x + wander - np.polyval(np.polyfit(x, wander, 1), x)

    def waves(omega):
        own = np.exp(1j * np.outer(seen_at, k(omega))) + second * np.exp(0.62j * np.outer(x, k(omega)))
        echo = 0 if end is None else np.exp(1j * np.outer(2 * end - seen_at, k(omega)))
        return spectrum(omega) * (own + echo) / x[:, None] ** spreading

    u = traces(waves, dt, times) * np.exp(rng.choice([0, 0.1, 0.2]) * rng.standard_normal((count, 1)))
    u = with_noise(u, rng.choice([0.002, 0.01, 0.02]), rng)
    about += ["echo"] * (end is not None) + ["second mode"] * bool(second)
    if count >= 8 and rng.uniform() < 0.6:
        dead, backwards, clipped = rng.permutation(count)[:3]
        u[dead], u[backwards] = 0, -u[backwards]
        u[clipped] = np.clip(u[clipped], *(0.5 * np.abs(u[clipped]).max() * np.array([-1, 1])))
        about.append("faulty channels")
    return Made(record(u, x, dt), k, hints, ", ".join([kind, *about]))
