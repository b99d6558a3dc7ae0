"""Importing this does all that a worker would otherwise do during its first task."""

import numpy as np

from enor.model.solvers.vector_code import cache_folder, copy_rows
from enor.prediction.warm_up import is_compiled, warm_up_tasks

copy_rows(*np.zeros((2, 1, 1), np.float32))  # numba takes half a second to load its first function
if cache_folder() and is_compiled():  # compiling is left to a run, which shows its progress
    for task in warm_up_tasks():
        task()
