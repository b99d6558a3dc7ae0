"""Solves the nonlocal wave equation with an exported kernel, in plain NumPy: `python own_solver.py FOLDER`."""

import json
import sys
from pathlib import Path

import numpy as np


def solve(folder: Path, start: np.ndarray, until: float) -> np.ndarray:
    """Return u at the time `until`, from the displacement `start` at rest, on a ring of nodes `dx` apart."""
    about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
    kernel = np.genfromtxt(folder / "kernel.csv", delimiter=",", names=True)["mean"]

    def acceleration(u: np.ndarray) -> np.ndarray:
        pulls = (np.roll(u, bond) + np.roll(u, -bond) - 2 * u for bond in range(1, kernel.size + 1))
        return about["dx"] * sum(k * pull for k, pull in zip(kernel, pulls, strict=True))

    steps = int(np.ceil(until / about["dt"]))
    dt = until / steps
    before, now = start + dt**2 / 2 * acceleration(start), start
    for _ in range(steps):
        before, now = now, 2 * now - before + dt**2 * acceleration(now)
    return now


if __name__ == "__main__":
    exported = Path(sys.argv[1])
    dx, dt = (json.loads((exported / "about.json").read_bytes())[key] for key in ("dx", "dt"))
    nodes = np.arange(-2000, 2000)
    u = solve(exported, np.exp(-((nodes / 60) ** 2)), until=2000 * dt)
    print(f"The pulse travelled at {abs(nodes[u.argmax()]) * dx / (2000 * dt):.4g}.")
