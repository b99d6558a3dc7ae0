"""Solves the nonlocal wave equation with an exported kernel, in plain NumPy: `python own_solver.py FOLDER`."""

import json
import sys
from pathlib import Path

import numpy as np


def mean_of(table: Path) -> np.ndarray:
    return np.genfromtxt(table, delimiter=",", names=True)["mean"]


def solve(folder: Path, start: np.ndarray, until: float) -> np.ndarray:
    """Return u at the time `until`, from the displacement `start` at rest, on a ring of nodes `dx` apart."""
    about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
    kernel = mean_of(folder / "kernel.csv")
    damping = mean_of(folder / "damping.csv") if (folder / "damping.csv").exists() else np.zeros(0)

    def pull(weights: np.ndarray, u: np.ndarray) -> np.ndarray:
        differences = (np.roll(u, bond) + np.roll(u, -bond) - 2 * u for bond in range(1, weights.size + 1))
        return about["dx"] * sum(w * each for w, each in zip(weights, differences, strict=True))

    steps = int(np.ceil(until / about["dt"]))
    dt = until / steps
    u, velocity = start, np.zeros(start.size)
    for step in range(steps):
        # Half of the springs' push, then the damping, and then the other half. The first step starts half-way.
        push = dt / 2 * pull(kernel, u)
        velocity = velocity + (push if step else 0)
        velocity = velocity + dt * pull(damping, velocity) + push
        u = u + dt * velocity
    return u


if __name__ == "__main__":
    exported = Path(sys.argv[1])
    dx, dt = (json.loads((exported / "about.json").read_bytes())[key] for key in ("dx", "dt"))
    nodes = np.arange(-2000, 2000)
    u = solve(exported, np.exp(-((nodes / 60) ** 2)), until=2000 * dt)
    print(f"The pulse travelled at {abs(nodes[u.argmax()]) * dx / (2000 * dt):.4g}.")
