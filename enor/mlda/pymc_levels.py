"""PyMC models as log densities over one flat vector: the fine model's unconstrained space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc import Model
from pytensor.graph.replace import graph_replace

from enor.arrays import Array

Point = dict[str, Array]


class Layout:
    """Where the sampled variables lie in the flat vector, and the values of all the others."""

    def __init__(self, names: Sequence[str], point: Point) -> None:
        ends = np.cumsum([point[name].size for name in names])
        self._slots = [
            (name, slice(end - point[name].size, end), point[name].shape, point[name].dtype)
            for name, end in zip(names, ends, strict=True)
        ]
        self.size = int(ends[-1])
        self.surroundings = point

    def flatten(self, point: Point) -> Array:
        return np.concatenate([np.ravel(point[name]) for name, *_ in self._slots], dtype=np.float64)

    def point(self, x: Array) -> Point:
        sampled = {name: x[slot].reshape(shape).astype(dtype) for name, slot, shape, dtype in self._slots}
        return self.surroundings | sampled


class ModelDensity:
    def __init__(self, log_density: Any, fine: Model, layout: Layout) -> None:
        self._function = fine.compile_fn(log_density, inputs=fine.value_vars, on_unused_input="ignore")
        self._layout = layout

    def __call__(self, x: Array) -> float:
        return float(self._function(self._layout.point(x)))


def coarse_log_density(coarse: Model, fine: Model, label: str) -> Any:
    """Return the coarse model's log density as a graph on the fine model's value variables.

    Variables that both models transform alike share their unconstrained value, so the coarse
    level is positive wherever the fine one is, even if their bounds differ.
    """
    fine_variables = {rv.name: rv for rv in fine.free_RVs}
    _require_same_variables(coarse, fine, label)
    replacements, jacobians = {}, []
    for coarse_rv in coarse.free_RVs:
        rv = fine_variables[coarse_rv.name]
        value, coarse_value = fine.rvs_to_values[rv], coarse.rvs_to_values[coarse_rv]
        if coarse_value.name != value.name:
            if coarse.rvs_to_transforms[coarse_rv] is not None:
                raise ValueError(
                    f"{label} bounds {rv.name!r} differently from the fine model. Give it the same kind "
                    "of support, or none: a coarse level must be positive wherever the fine one is."
                )
            jacobian = fine.rvs_to_transforms[rv].log_jac_det(value, *rv.owner.inputs).sum()
            value, jacobian = fine.replace_rvs_by_values([rv, jacobian])
            jacobians.append(jacobian)
        replacements[coarse_value] = value.astype(coarse_value.dtype)
    return pt.add(graph_replace(coarse.logp(), replacements, strict=False), 0.0, *jacobians)


def _require_same_variables(coarse: Model, fine: Model, label: str) -> None:
    if not isinstance(coarse, Model):
        raise TypeError(f"{label} must be a pymc.Model, not {type(coarse).__name__}.")
    ours, theirs = _free_shapes(fine), _free_shapes(coarse)
    if ours != theirs:
        raise ValueError(f"{label} must have the fine model's free variables, {ours}, but has {theirs}.")


def _free_shapes(model: Model) -> dict[str, tuple[int, ...]]:
    shapes = model.eval_rv_shapes()
    return {rv.name: tuple(map(int, shapes[rv.name])) for rv in model.free_RVs}
