"""Wave records that ENOR did not simulate, each with its exact group velocity."""

from typing import NamedTuple

import numpy as np
import skfem
import xarray as xr
from scipy.optimize import brentq
from scipy.signal import lfilter
from skfem.helpers import dot, grad


class Known(NamedTuple):
    record: xr.DataArray
    group_velocity: object  # a function of ω
    band_stop: float

    def with_noise(self, share, seed=0):
        noise = np.random.default_rng(seed).standard_normal(self.record.shape)
        return self._replace(record=self.record + share * float(abs(self.record).max()) * noise)


def as_record(u, dx, dt, units=("m", "s")):
    coords = {
        name: (name, step * np.arange(size), {"units": unit} if unit else {})
        for name, step, size, unit in zip(("x", "time"), (dx, dt), u.shape[::-1], units, strict=True)
    }
    return xr.DataArray(u, coords, ("time", "x"), name="u")


def lattice(masses=200, times=900, per_period=25, width=1.2, spacing=2.5e-10, top=4e13, carrier=0.0):
    """A bump released in a chain of masses and springs, solved by its modes: ω = top · |sin(ka/2)|."""
    ring, dt = 4 * masses, 2 * np.pi / top / per_period
    place = np.arange(ring) - masses // 3
    start = np.fft.rfft(np.exp(-((place / width) ** 2) / 2) * np.cos(carrier * place))
    omega = top * np.sin(np.pi * np.fft.rfftfreq(ring))
    u = np.fft.irfft(start * np.cos(np.outer(dt * np.arange(times), omega)))[:, :masses]
    return Known(as_record(u, spacing, dt), lambda w: spacing / 2 * np.sqrt(top**2 - w**2), top)


def laminate(positions=301, times=1000, soft=0.36, pulse=0.6, cells=400, dt=0.02, every=2, velocity=True):
    """A pulse through layers 2 mm thick, by scikit-fem's quadratic elements. It is computed in scaled units."""
    mesh = skfem.MeshLine(np.linspace(0, 0.4 * cells, 8 * cells + 1))
    basis = skfem.Basis(mesh, skfem.ElementLineP2())
    stiffness = skfem.BilinearForm(
        lambda u, v, w: np.where(w.x[0] % 0.4 < 0.2, 1, soft) * dot(grad(u), grad(v))
    ).assemble(basis)
    mass = skfem.LinearForm(lambda v, w: v).assemble(basis)  # lumped, which is Simpson's rule
    probe, substeps = basis.probes(1 + 0.025 * every * np.arange(positions)[None]), round(dt / 0.004)
    before, now, frames, step = np.zeros(basis.N), np.zeros(basis.N), [], dt / substeps
    for tick in range(times * substeps):
        force, delay = -(stiffness @ now), tick * step / pulse - 3.5
        force[0] += np.exp(-(delay**2))
        if tick % substeps == 0:
            frames.append(probe @ ((now - before) / step if velocity else now))
        before, now = now, 2 * now - before + step**2 * force / mass

    def cosine(w):  # of k times the cell, by Bloch
        first, second, ratio = 0.2 * w, 0.2 * w / np.sqrt(soft), np.sqrt(soft)
        return np.cos(first) * np.cos(second) - (ratio + 1 / ratio) / 2 * np.sin(first) * np.sin(second)

    length, time = 0.01, 2e-6

    def group_velocity(w):
        w = np.maximum(w * time, 1e-3)
        return 0.4 * np.sqrt(1 - cosine(w) ** 2) / -(cosine(w + 1e-20j).imag / 1e-20) * length / time

    stop = brentq(lambda w: cosine(w) + 1, 1e-3, np.pi / (0.2 + 0.2 / np.sqrt(soft)))
    return Known(as_record(np.array(frames), 0.025 * every * length, dt * time), group_velocity, stop / time)


def uneven_chain(l_gp, seed=0):
    """A bump in a chain 1 mm apart, whose compliance has an sd of 15% and this correlation length in mm."""
    memory, noise = np.exp(-1 / l_gp), np.random.default_rng(seed).standard_normal(1200)
    compliance = np.exp(0.15 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[200:])
    before = now = np.exp(-(((np.arange(1001) - 450) / 2.5) ** 2) / 2)
    frames = []
    for _ in range(4000):
        frames.append(now[350:650])
        before, now = now, 2 * now - before + 0.05**2 * np.pad(np.diff(np.diff(now) / compliance), 1)
    return as_record(np.array(frames[::4]), 1e-3, 2e-7), compliance[350:650]
