"""Records of waves whose k(ω) is given in closed form, with the faults that real records have.

Lengths are in sensor spacings and times in samples.
"""

from dataclasses import dataclass

import numpy as np

from tests.references.records import Known, as_record

_SECOND_MODE_SPEED = 1.7  # over the first's


@dataclass(frozen=True)
class Waves:
    """A pulse that enters from the left. `period` and `wavelength` are those at its peak frequency."""

    medium: str = "chain"  # or "rod", with lateral inertia; "string", with no dispersion; or "beam"
    period: float = 40
    wavelength: float = 20
    wavelengths: float = 10  # that the record spans
    dispersion: float = 0.3  # the peak frequency over the band stop
    bandwidth: float | None = None  # the sd of a tone burst's spectrum, over its frequency
    q: float = np.inf  # the quality factor
    echo: float = 0  # the share that the far end sends back
    second_mode: float = 0  # its amplitude
    force: float = 0  # the amplitude of a wave train that starts inside the record
    spreads: bool = False  # as on a surface, from a point
    gain_error: float = 0  # the sd of the sensors' gains
    noise: float = 0  # a share of the peak
    seed: int = 0

    @property
    def band_stop(self):
        return 2 * np.pi / self.period / self.dispersion

    @property
    def length(self):
        return round(self.wavelengths * self.wavelength)

    def wavenumber(self, omega):
        share = omega / self.band_stop
        below = np.minimum(share, 0.999)
        shapes = {
            "chain": np.arcsin(below),
            "rod": below / np.sqrt(1 - below**2),
            "string": share,
            "beam": np.sqrt(share * self.dispersion),
        }
        return shapes[self.medium] * self.band_stop * self.period / self.wavelength

    def group_velocity(self, omega):
        step = 1e-6 * self.band_stop
        with np.errstate(divide="ignore"):
            return step / (self.wavenumber(omega + step) - self.wavenumber(omega))

    def known(self):
        rng = np.random.default_rng(self.seed)
        x = np.arange(self.length)
        delay = 3 if self.bandwidth is None else 3 + 0.6 / self.bandwidth  # in periods
        crossings = 2.4 if self.echo else 1.4
        times = round(self.period * (2 * delay + crossings * self.wavelengths))
        size = 8 * times
        omega = 2 * np.pi * np.fft.rfftfreq(size)[:, None]
        relative = omega * self.period / (2 * np.pi)
        if self.bandwidth is None:
            pulse = relative * np.exp(-(relative**2) / 2)
        else:
            pulse = relative * np.exp(-(((relative - 1) / self.bandwidth) ** 2) / 2)
        pulse = (
            pulse * np.exp(-1j * delay * self.period * omega) / (1 + (omega / (0.85 * self.band_stop)) ** 40)
        )

        spectrum = pulse * (self._passed(omega, x) + self.echo * self._first_mode(omega, 2 * x.size - x))
        pushes = rng.uniform(0, times, 8)
        train = pulse * np.exp(-1j * omega * pushes).sum(axis=1, keepdims=True)
        spectrum += self.force * train * self._first_mode(omega, np.abs(x - rng.uniform(0.35, 0.65) * x.size))

        u = np.fft.irfft(spectrum, size, axis=0)[:times]
        u *= 1 + self.gain_error * rng.standard_normal(x.size)
        known = Known(as_record(u, 1, 1), self.group_velocity, self.band_stop)
        return known.with_noise(self.noise, self.seed)

    def driven(self, displacement, x, time):
        """The waves at one time, if the left end moves by `displacement`, which is given at each sample."""
        size = 16 * len(displacement)
        omega = 2 * np.pi * np.fft.rfftfreq(size)[:, None]
        spectrum = np.fft.rfft(displacement, size)[:, None] * self._passed(omega, x)
        return 2 / size * (spectrum * np.exp(1j * omega * time)).real.sum(axis=0)

    def _passed(self, omega, x):
        second = self.second_mode * self._first_mode(omega, x / _SECOND_MODE_SPEED)
        return (self._first_mode(omega, x) + second) / (1 + self.second_mode)

    def _first_mode(self, omega, x):
        wave = np.exp(-1j * self.wavenumber(omega) * (1 - 0.5j / self.q) * x)
        return wave / np.sqrt(1 + x / self.wavelength) if self.spreads else wave
