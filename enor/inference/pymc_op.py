"""A Python function of one vector, as a node of a PyMC model."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pytensor.graph import Apply, Op

from enor.support.arrays import Array


class Density(Op):
    def __init__(self, function: Callable[[Array], float]) -> None:
        self._function = function
        # PyMC 6 would warn of a cost that is nothing beside one solve.
        warnings.filterwarnings("ignore", "Numba will use object mode to run Density")

    def make_node(self, *inputs: Any) -> Apply:
        return Apply(self, [pt.as_tensor(inputs[0])], [pt.dscalar()])

    def perform(self, node: Any, inputs: Any, output_storage: Any) -> None:
        output_storage[0][0] = np.asarray(self._function(inputs[0]), dtype=np.float64)
