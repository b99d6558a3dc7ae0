import errno
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

import enor
from enor_app.cli import main
from tests.references.problems import SMALL


@pytest.fixture
def settings_file(tmp_path):
    (tmp_path / "small.toml").write_text(SMALL.to_toml())
    return str(tmp_path / "small.toml")


def test_later_settings_win_and_an_unconverged_run_exits_0_with_a_warning(settings_file, tmp_path, capsys):
    out = tmp_path / "a folder" / "run"
    options = [
        "--set",
        "model.l_gp=3",
        settings_file,
        "--set",
        "bar.microstructure=random",
        "--set",
        "sampler.draws=20",
    ]
    assert main(["run", *options, "--out", str(out)]) == 0
    assert "Warning" in capsys.readouterr().err
    assert enor.load_run(out).settings == SMALL.replace({"bar.microstructure": "random", "sampler.draws": 20})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run --set bar.disorder=1.5", "bar.disorder must be"),
        ("run --set bar.disorder", "KEY=VALUE"),
        ("run --preset fast", "default"),
        ("run missing.toml", "missing.toml"),
        ("run --workers 0", "workers"),
        ("run --set bar.length=2", "three times grid.horizon"),
        ("run --set bar.e1=900 --set bar.e2=400 --set grid.dt=0.02", "grid.dt"),
        ("run --set bar.microstructure=table", "bar.table"),
        ("run --set bar.table=missing.csv", "missing.csv"),
        ("sweep --l-gp 1,nan", "--l-gp"),
        ("sweep --set model.error=additive", "model.error"),
        ("simulate --load wave:2 --until 1", "--load"),
        ("simulate --load packet:nan --until 1", "--load"),
        ("simulate --load packet:2 --until -1", "--until"),
        ("simulate --load packet:2 --until 2000 --set bar.length=100", "limit"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(arguments, words, tmp_path, capsys):
    assert main([*arguments.split(), "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("command", "out"), [("run", "."), ("run", "notes"), ("simulate --load ramp:1 --until 1", "notes")]
)
def test_an_out_that_holds_something_is_left_alone(command, out, tmp_path):
    (tmp_path / "notes").write_text("mine")
    assert main([*command.split(), "--out", str(tmp_path / out)]) == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("cause", ["Permission denied", "File name too long"])
@pytest.mark.parametrize(
    "command",
    [
        "resume {bad}",
        "export {bad} --out new",
        "report {bad} --out new.html",
        "run {bad}",
        "run --set bar.table={bad}",
        "run --set data.file={bad}",
        "run --out {bad}",
        "sweep --out {bad}",
        "reproduce --out {bad}",
        "export {run} --out {bad}",
        "figures {run} --out {bad}",
    ],
)
def test_a_path_that_the_system_refuses_gets_a_sentence(
    command, cause, small_run, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    bad = "n" * 300 if "long" in cause else "locked"

    def refusing(call):
        """No folder can be closed to root, so the system's answer is played."""

        def refuse(path, *arguments, **options):
            if "locked" in path.parts:
                raise PermissionError(errno.EACCES, cause, str(path))
            return call(path, *arguments, **options)

        return refuse

    for name in ("stat", "open", "iterdir", "mkdir"):
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))
    assert main([word.format(bad=bad, run=small_run.folder) for word in command.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.slow
def test_a_run_without_out_is_named_readably_and_listed_by_the_page(
    settings_file, make_manager, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("ENOR_RUNS", str(tmp_path / "runs"))
    monkeypatch.setattr(time, "strftime", lambda form: "-noon")
    earlier = tmp_path / "runs" / "random-D0.5-l_gp-3-quick-noon"
    earlier.mkdir(parents=True)
    assert main(["run", settings_file, "--set", "model.l_gp=3", "--set", "bar.microstructure=random"]) == 0
    (entry,) = (entry for entry in make_manager().entries("anyone") if not entry.is_example)
    assert (entry.key, entry.summary["status"]) == (f"{earlier.name}-2", "finished")
    assert str(entry.folder) in capsys.readouterr().out


def test_simulate_writes_the_whole_grid(tmp_path):
    assert main(["simulate", "--load", "ramp:1.05", "--until", "17", "--out", str(tmp_path / "u.nc")]) == 0
    with xr.open_dataset(tmp_path / "u.nc") as data:
        assert data["u"].shape == (851, 401)
        np.testing.assert_allclose(data["u"].sel(time=17, x=[-9, -2.5]), [0.74, -0.2511], atol=5e-4)
        assert data["layer_thickness"].size == 100


def test_help_imports_nothing_heavy():
    code = "import sys, enor_app.cli; print({'pymc', 'panel', 'numba', 'xarray'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, "stopped"), (signal.SIGKILL, "running")])
@pytest.mark.slow
def test_an_interrupted_run_keeps_its_draws_and_leaves_no_worker(how, status, settings_file, tmp_path):
    out = tmp_path / "run"
    command = [
        sys.executable,
        "-m",
        "enor_app.cli",
        "run",
        settings_file,
        "--set",
        "sampler.draws=100000",
        "--out",
        out,
    ]
    # A shell's background jobs ignore Ctrl-C, and so would their children, unless there is a handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with psutil.Popen(command, stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while not (
            (out / "summary.json").exists() and json.loads((out / "summary.json").read_text())["draws"]
        ):
            assert process.poll() is None
            time.sleep(0.1)
        workers = process.children()
        process.send_signal(how)
    for _ in range(300):
        workers = [
            worker for worker in workers if worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE
        ]
        time.sleep(0.1 if workers else 0)
    assert not workers
    run = enor.load_run(out)
    assert run.summary["status"] == status
    assert run.draws["posterior"].sizes["draw"] > 0
