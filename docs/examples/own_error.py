"""Compares the paper's covariance with a built-in one, one's own, and a field that is not Gaussian."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

import enor


def rational_quadratic(r: np.ndarray) -> np.ndarray:
    """The correlation at `r` correlation lengths."""
    return 1 / (1 + r**2 / 2)


@dataclass(frozen=True)
class Patches(enor.ErrorField):
    """Each stretch of the bar is either stiffer or softer than its kernel, by sigma."""

    length: float

    def noise_size(self, x: np.ndarray) -> int:
        return int(x[-1] / self.length) + 1

    def realise(self, x: np.ndarray, values: Mapping[str, float], xi: np.ndarray) -> np.ndarray:
        return values["sigma"] * np.sign(xi[(x / self.length).astype(int)])


if __name__ == "__main__":
    settings = enor.Settings({"model.l_gp": 2.5}, preset="quick")
    results = {  # `enor.calibrate` takes the same arguments
        "exponential": enor.preview(settings),
        "Matérn 3/2": enor.preview(settings.replace({"model.covariance": "matern32"})),
        "rational quadratic": enor.preview(settings, error=rational_quadratic),
        "patches": enor.preview(settings, error=Patches(2.5)),
    }
    for name, result in results.items():
        print(f"{name}: training CRPS {result.summary['training_crps']:.4f}")
