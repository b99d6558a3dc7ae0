"""The nonlocal scheme in plain float64: the specification of the compiled solvers."""

import numpy as np
import scipy.sparse


def operator_rows(grid, weights, field, series=False):
    """The interior rows of L. Each bond's weight is times 1 + field at its midpoint, or over its mean."""
    node = np.arange(grid.bonds, grid.nodes - grid.bonds)[:, None]
    offset = np.r_[-grid.bonds : 0, 1 : grid.bonds + 1]
    factors = 1 + field[2 * node + offset]
    if series:
        along = [2 * node + np.sign(k) * np.arange(2 * abs(k) + 1) for k in offset]
        factors = np.transpose([(i.shape[1] - 1) / np.trapezoid(1 + field[i]) for i in along])
    bonds = weights[np.abs(offset) - 1] * factors
    values, columns = np.c_[bonds, -bonds.sum(axis=1)], np.c_[node + offset, node]
    starts = np.arange(len(node) + 1) * values.shape[1]
    return scipy.sparse.csr_array((values.ravel(), columns.ravel(), starts), shape=(len(node), grid.nodes))


def solve(waves, weights, field, series=False):
    """u on the interior, shape (steps, nodes, loads). Steps 0 and 1 and the collar are the data's."""
    grid, inside = waves.grid, waves.grid.interior
    operator = operator_rows(grid, weights, field, series) * grid.dt**2
    u = waves.u.transpose(1, 2, 0).copy()
    force = waves.profile.T[inside] * grid.dt**2
    for n in range(1, len(u) - 1):
        u[n + 1, inside] = 2 * u[n, inside] - u[n - 1, inside] + operator @ u[n] + waves.pulse[n] * force
    return u[:, inside]


def moments(waves, weights, fields):
    """The ensemble's mean error and standard deviation."""
    ensemble = np.array([solve(waves, weights, field) for field in fields])
    data = waves.u.transpose(1, 2, 0)[:, waves.grid.interior]
    return ensemble.mean(axis=0) - data, ensemble.std(axis=0, ddof=1)


def loss(waves, weights, fields, gamma):
    """J for each load."""
    error, deviation = moments(waves, weights, fields)
    return (error**2 + (deviation - gamma * np.abs(error)) ** 2).sum(axis=(0, 1))


def series_loss(waves, members, gamma):
    """J of each load, for members that each have their own weights, and a field in series."""
    ensemble = np.array([solve(waves, each.weights, each.field, series=True) for each in members])
    error = ensemble.mean(axis=0) - waves.u.transpose(1, 2, 0)[:, waves.grid.interior]
    return (error**2 + (ensemble.std(axis=0, ddof=1) - gamma * np.abs(error)) ** 2).sum(axis=(0, 1))


def damping_matrix(grid, damping, field):
    """G on the whole bar: a quadratic form in the rates of strain, each times the root of its spring's factor."""
    distance = np.abs(np.subtract.outer(*[np.arange(grid.nodes - 1)] * 2))
    shared_bonds = np.maximum(np.arange(1, grid.bonds + 1) - distance[..., None], 0)
    strain = np.sqrt(1 + field[1::2])[:, None] * np.diff(np.eye(grid.nodes), axis=0)
    return -strain.T @ (shared_bonds @ damping) @ strain


def damped_solve(waves, weights, damping, field):
    """As `solve`, with G acting on the velocity half-way through the springs' push."""
    grid, inside = waves.grid, waves.grid.interior
    operator = operator_rows(grid, weights, field) * grid.dt**2
    friction = damping_matrix(grid, damping, field)[inside] * grid.dt
    u = waves.u.transpose(1, 2, 0).copy()
    for n in range(1, len(u) - 1):
        push = operator @ u[n] + waves.pulse[n] * waves.profile.T[inside] * grid.dt**2
        midway = (u[n + 1] - u[n - 1]) / 2
        midway[inside] = u[n, inside] - u[n - 1, inside] + push / 2
        u[n + 1, inside] = 2 * u[n, inside] - u[n - 1, inside] + push + friction @ midway
    return u[:, inside]
