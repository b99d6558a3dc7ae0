"""MLDA on a model without waves: a cooling cup, whose ODE is stepped finely or coarsely."""

import numpy as np
import pymc as pm

import enor

minutes = np.arange(2, 31, 2)
measured = 20 + 70 * np.exp(-0.08 * minutes) + np.random.default_rng(0).normal(0, 0.5, minutes.size)


def cooling(step: float) -> pm.Model:
    with pm.Model() as model:
        rate, start = pm.LogNormal("rate", -2.5, 0.3), pm.Normal("start", 85, 10)
        euler = 20 + (start - 20) * (1 - rate * step) ** (minutes / step)
        pm.Normal("temperature", euler, 0.5, observed=measured)
    return model


coarse = cooling(step=0.05)
with cooling(step=0.001):
    step = enor.MLDA(coarse_models=[coarse], subchain=10)
    result = pm.sample(1000, tune=500, step=step, chains=2, cores=1, random_seed=0, progressbar=False)
rate = result.posterior["rate"].values
print(f"rate = {rate.mean():.4f} +- {rate.std():.4f}")
