"""The exported files, run by LAMMPS itself, against our solver with the kernel of the CSV files."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor_app.cli import main

STORED = Path(__file__).parent / "stored"

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not (shutil.which("lmp") or os.environ.get("CI")), reason="LAMMPS is not installed"),
]


def run_lammps(folder, *options):
    """The nodes' places, and their last displacement."""
    done = subprocess.run(["lmp", "-in", "in.lammps", *options], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "WARNING" not in done.stdout
    last = (folder / "waves.dump").read_text().rpartition("ITEM: ATOMS")[2]
    return np.loadtxt(last.splitlines()[1:], usecols=(1, 2), unpack=True)


def own_solution(folder, x, **changes):
    """The displacement at x > 0, from the burst that the script describes."""
    script = dict(re.findall(r"variable +(\w+) index (\S+)", (folder / "in.lammps").read_text()))
    burst = {name: float(value) for name, value in script.items()} | changes
    about = json.loads((folder / "about.json").read_bytes())
    dx, dt, steps = about["dx"], about["dt"], int(burst["steps"])
    # In units of one node and one step.
    weights = pd.read_csv(folder / "kernel.csv")["mean"].to_numpy() * dx * dt**2
    collar = x[x < dx / 2][-weights.size :]
    turns = burst["frequency"] * (dt * np.arange(steps + 2)[:, None] - (collar - x[0]) / burst["speed"])
    turns = np.clip(turns, 0, burst["cycles"])
    left = np.sin(2 * np.pi * turns) * np.sin(np.pi * turns / burst["cycles"]) ** 2
    grid = Grid((x > dx / 2).sum() + 2 * weights.size - 1, 1, 1, weights.size)
    operator = Operator.uniform(grid, weights)
    return (
        burst["amplitude"] * DrivenSolver(grid, np.hstack([left, 0 * left])[None]).solve(operator, steps)[0]
    )


def relative_error(u, truth):
    return np.linalg.norm(u[-truth.size :] - truth) / np.linalg.norm(truth)


@pytest.mark.parametrize(
    ("name", "has_loss"),
    [("format-4", False), ("format-3", False), ("format-6", True), ("format-7", True)],
    ids=["a bar", "a record in nanometres", "a lossy bar", "sensors"],
)
def test_lammps_gives_our_own_waves_and_says_if_they_lack_the_loss(name, has_loss, tmp_path, capsys):
    assert main(["export", str(STORED / name), "--out", str(tmp_path), "--lammps"]) == 0
    x, u = run_lammps(tmp_path, "-var", "cycles", "4")
    assert relative_error(u, own_solution(tmp_path, x, cycles=4)) < 2e-4
    assert 0.3 < x[np.abs(u).argmax()] / x[-1] < 0.8
    for words in (capsys.readouterr().err, (tmp_path / "log.lammps").read_text()):
        assert ("their waves do not fade" in words) == has_loss
