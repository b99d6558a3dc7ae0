"""PyMC models as log densities over one flat vector: the fine model's unconstrained space."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc import Model
from pytensor.graph.replace import graph_replace

from enor.support.arrays import Array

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

    def fits(self, point: Point) -> bool:
        return all(point[name].shape == shape for name, _, shape, _ in self._slots)

    def flatten(self, point: Point) -> Array:
        return np.concatenate([np.ravel(point[name]) for name, *_ in self._slots], dtype=np.float64)

    def point(self, x: Array) -> Point:
        sampled = {name: x[slot].reshape(shape).astype(dtype) for name, slot, shape, dtype in self._slots}
        return self.surroundings | sampled


class ModelDensity:
    def __init__(self, log_density: Any, fine: Model, compile_kwargs: dict[str, Any]) -> None:
        self._names = [value.name for value in fine.value_vars]
        options = {"accept_inplace": True, "on_unused_input": "ignore"} | compile_kwargs
        with fine:  # whose check_bounds applies
            self._function: Any = pm.compile(fine.value_vars, log_density, **options)

    def __call__(self, layout: Layout, x: Array) -> float:
        point = layout.point(x)
        self._function.trust_input = True  # the layout has the types right; pickling forgets this
        return float(self._function(*[point[name] for name in self._names]))


def coarse_log_density(coarse: Model, fine: Model, label: str) -> Any:
    """Return the coarse model's log density as a graph on the fine model's value variables.

    The models share the constrained values, so their priors, bounds and transforms may all differ.
    """
    require_same_variables(coarse, fine, label)
    own = [fine[rv.name] for rv in coarse.free_RVs]
    jacobians = [
        _without_dims(transform.log_jac_det(fine.rvs_to_values[rv], *rv.owner.inputs)).sum()
        for rv in own
        if (transform := fine.rvs_to_transforms[rv]) is not None
    ]
    jacobian, *values = fine.replace_rvs_by_values([pt.add(0.0, 0.0, *jacobians), *own])
    replacements: dict[Any, Any] = {}
    for rv, value in zip(coarse.free_RVs, values, strict=True):
        value = _as_type_of(rv, value)
        if (transform := coarse.rvs_to_transforms[rv]) is not None:
            # A bound may itself be an earlier variable of the model.
            (forward,) = coarse.replace_rvs_by_values(
                [transform.forward(given := rv.type(), *rv.owner.inputs)]
            )
            value = graph_replace(forward, replacements | {given: value}, strict=False)
        replacements[coarse.rvs_to_values[rv]] = _as_type_of(coarse.rvs_to_values[rv], value)
    return graph_replace(coarse.logp(jacobian=False), replacements, strict=False) + jacobian


def in_words(model: Model, point: Point) -> str:
    """Return the variables' constrained values at a point."""
    values = model.replace_rvs_by_values(model.free_RVs)
    function = model.compile_fn(
        values, inputs=model.value_vars, mode="FAST_COMPILE", on_unused_input="ignore"
    )
    texts = (np.array2string(np.asarray(value), precision=4, threshold=6) for value in function(point))
    return ", ".join(f"{rv.name} = {text}" for rv, text in zip(model.free_RVs, texts, strict=True))


def _as_type_of(variable: Any, value: Any) -> Any:
    """Axes are matched by name if both have the same named ones, as with `pymc.dims`, and else by place."""
    if not hasattr(variable.type, "dims") or set(variable.type.dims) != set(getattr(value.type, "dims", ())):
        value = _without_dims(value)
    return variable.type.filter_variable(value.astype(variable.dtype))


def _without_dims(value: Any) -> Any:
    return value.values if hasattr(value.type, "dims") else value


def require_same_variables(coarse: Model, fine: Model, label: str) -> None:
    if not isinstance(coarse, Model):
        raise TypeError(f"{label} must be a pymc.Model, not {type(coarse).__name__}.")
    ours, theirs = _free_shapes(fine), _free_shapes(coarse)
    if ours != theirs:
        raise ValueError(f"{label} must have the fine model's free variables, {ours}, but has {theirs}.")


def _free_shapes(model: Model) -> dict[str, tuple[int, ...]]:
    shapes = model.eval_rv_shapes()
    return {rv.name: tuple(map(int, shapes[rv.name])) for rv in model.free_RVs}
