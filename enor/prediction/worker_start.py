"""Importing this does all that a worker would otherwise do during its first task."""

import numpy as np

import enor.prediction.warm_up  # noqa: F401
from enor.model.solvers.vector_code import copy_rows

copy_rows(*np.zeros((2, 1, 1), np.float32))  # numba takes half a second to load its first function
