"""A problem small enough to run many times, and short ways to its parts."""

import numpy as np

from enor import Settings
from enor.execution import map_here
from enor.inference.nor import fit_nor
from enor.microscale.dispersion import band_stop, bloch_dispersion
from enor.settings.translation import plan_for

SMALL = Settings(
    {
        "bar.length": 8,
        "model.ensemble": 4,
        "training": {"sources": [2, 5, 9], "ramps": [1.05, 2.45, 3.5], "window": 1},
        "sampler": {"draws": 60, "tune": 30},
        "prediction": {
            "length": 40,
            "time": 30,
            "members": 12,
            "packets": [2, 3.9],
            "track_length": 40,
            "track_members": 3,
        },
    }
)


def problem_of(settings):
    return plan_for(settings).problem


def fields_of(problem, theta):
    """The fields of the likelihood's ensemble at θ, shape (members, midpoints)."""
    return np.array(
        [member.field_scale * member.field for member in problem.likelihood.operators(problem, theta)]
    )


def group_velocity_error(settings, map_=map_here):
    """The NOR kernel's largest relative error, up to 0.7 of the mean cell's band stop."""
    problem = problem_of(settings)
    omega, velocity = problem.model.pass_band(problem.model.weights(fit_nor(problem, map_)))
    material = problem.observations.bar.material
    low = omega <= 0.7 * band_stop(material)
    return np.abs(velocity[low] / bloch_dispersion(material.mean_cell, omega[low]).group_velocity - 1).max()
