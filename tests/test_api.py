"""The library as a notebook uses it."""

import doctest
import inspect
import os
import pty
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import arviz
import nbformat
import pytest
import xarray as xr
from nbclient import NotebookClient

import enor
from enor.jobs import Job, progress_bar
from enor.jobs.background_run import BackgroundRun
from tests.references.problems import SMALL

ENDLESS = SMALL.replace({"sampler.draws": 100_000})
LIBRARY = Path(enor.__file__).parent


def public_objects():
    for owner in (*(getattr(enor, name) for name in enor.__all__), BackgroundRun):
        if not (inspect.isclass(owner) and issubclass(owner, Exception)):
            yield owner
        if inspect.isclass(owner) and owner is not enor.MLDA:  # its methods are PyMC's
            members = (getattr(owner, name) for name in vars(owner) if not name.startswith("_"))
            yield from (each for each in members if inspect.isfunction(each) or inspect.ismethod(each))


@pytest.mark.parametrize("thing", list(public_objects()), ids=lambda thing: thing.__qualname__)
def test_each_public_name_documents_its_arguments_and_has_an_example(thing):
    text = inspect.getdoc(thing)
    assert "Examples\n--------\n>>> " in text
    described = {name for names in re.findall(r"(?m)^(\w[\w, ]*) : ", text) for name in names.split(", ")}
    if thing not in (enor.Sweep, BackgroundRun):  # users never construct these
        assert set(inspect.signature(thing).parameters) - {"self"} <= described


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::UserWarning")
def test_the_examples_in_the_docstrings_hold(small_run, small_sweep, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"enor": enor, "arviz": arviz, "settings": SMALL, "run": small_run, "sweep": small_sweep}
    runner = doctest.DocTestRunner(verbose=False)
    for thing in public_objects():
        runner.run(
            doctest.DocTestParser().get_doctest(inspect.getdoc(thing), names, thing.__qualname__, None, 0)
        )
    assert (runner.failures, runner.tries > 20) == (0, True)


def test_without_a_folder_nothing_is_written_until_the_run_is_saved(small_run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    run = enor.calibrate(SMALL)
    assert (run.folder, list(tmp_path.iterdir())) == (None, [])
    assert run.save("kept").folder == Path("kept")
    for each in (run, enor.load_run("kept")):
        xr.testing.assert_identical(each.draws, small_run.draws)
        xr.testing.assert_identical(each.predictions, small_run.predictions)
    with pytest.raises(enor.EnorError, match="already holds something"):
        small_run.save("kept")


@pytest.mark.slow
def test_a_background_run_can_be_saved_stopped_and_resumed(small_run, pool, tmp_path):
    background = enor.calibrate(ENDLESS, blocking=False)
    while background.run.summary["draws"] < 10:
        with pytest.raises(TimeoutError):
            background.wait(0.1)
    assert "Unfinished" in background.run._repr_html_()
    saved = background.run.save(tmp_path)
    assert (saved.summary["status"], background.done) == ("stopped", False)
    assert background.stop().summary["draws"] >= saved.summary["draws"]
    assert (background.done, background.wait().summary["status"]) == (True, "stopped")

    job = Job.resume(tmp_path, pool, draws=saved.summary["draws"] + 60)
    job.wait()
    xr.testing.assert_identical(job.result.draws["posterior"]["C"][:, :60], small_run.draws["posterior"]["C"])


def test_a_failure_in_the_background_is_raised_by_wait():
    background = enor.calibrate(SMALL.replace({"training.ramp_start": 0}), blocking=False)
    with pytest.raises(enor.EnorError, match=r"training\.ramp_start"):
        background.wait()


@pytest.mark.parametrize("out", [None, "run"])
def test_interrupting_keeps_the_draws(out, small_run, tmp_path, monkeypatch):
    def interrupt_once_there_are_draws(job):
        if job.result.summary["draws"] >= 10:
            raise KeyboardInterrupt
        return ""

    monkeypatch.setattr(progress_bar, "status_line", interrupt_once_there_are_draws)
    if out is None:
        run = enor.calibrate(ENDLESS)
    else:
        with pytest.raises(KeyboardInterrupt):
            enor.calibrate(ENDLESS, tmp_path / out)
        run = enor.load_run(tmp_path / out)
    assert run.summary["status"] == "stopped"
    xr.testing.assert_identical(
        run.draws["posterior"]["C"][:, :10], small_run.draws["posterior"]["C"][:, :10]
    )


def test_a_second_interrupt_while_the_draws_are_saved_does_not_lose_them(monkeypatch, capsys):
    wait, interrupts = Job.wait, []

    def interrupted_twice(job, seconds=None):
        if len(interrupts) < 2 and job.result.summary["draws"] >= 10:
            interrupts.append(seconds)
            raise KeyboardInterrupt
        return wait(job, seconds)

    monkeypatch.setattr(Job, "wait", interrupted_twice)
    summary = enor.calibrate(ENDLESS, workers=1).summary
    assert (summary["status"], summary["draws"] >= 10, interrupts[1]) == ("stopped", True, None)
    assert "The draws are being saved" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: enor.calibrate({"model.l_gp": 2}), "enor.Settings"),
        (lambda: enor.sweep(SMALL, [1, 2]), "folder"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, words):
    with pytest.raises(enor.SettingsError, match=words):
        call()


def test_runs_and_sweeps_show_their_verdicts_and_scores_with_names_as_text(small_run, small_sweep):
    page = replace(small_run, folder=Path("<b>mine"))._repr_html_()
    for words in ("sampler.draws", f"{small_run.summary['training_crps']:.4f}", "&lt;b&gt;mine"):
        assert words in page
    for words in ("2 of 2 runs", "Short-time fit", f"{small_sweep.runs[0.5].summary['ln_sigma_gp']:.3f}"):
        assert words in small_sweep._repr_html_()


def test_a_saved_sweep_opens_with_the_same_scores(small_sweep, tmp_path):
    xr.testing.assert_identical(enor.resume(small_sweep.save(tmp_path).folder).scores, small_sweep.scores)


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar(tmp_path):
    endless = SMALL.replace({"sampler": {"stop": "draws", "draws": 100_000}})  # it is killed once it samples
    (tmp_path / "small.toml").write_text(endless.to_toml())
    code, shown = "import enor; enor.calibrate(enor.Settings.from_file('small.toml'))", b""
    reader, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        [sys.executable, "-c", code], stderr=terminal, cwd=tmp_path, env=environment
    ) as process:
        os.close(terminal)
        while process.poll() is None and b"Sampling" not in shown:
            shown += os.read(reader, 4096)
        process.kill()
    os.close(reader)
    assert re.search(r"━.*\d+%.*Sampling", shown.decode(errors="replace"))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_example_notebook_runs_and_draws(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[1] / "docs" / "examples" / "tour.ipynb", 4)
    bars = []

    class Client(NotebookClient):
        def process_message(self, message, *place):
            bars.extend(re.findall(r'<progress value="([\d.]+)', str(message["content"])))
            return super().process_message(message, *place)

    Client(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
    shown = [output["data"] for output in outputs if "data" in output]
    assert (
        sum("application/vnd.holoviews_exec.v0+json" in data and "Bokeh" in str(data) for data in shown) >= 3
    )
    assert any("Converged" in data.get("text/html", "") for data in shown)
    assert len(set(bars)) > 10
    assert enor.load_run(tmp_path / "my-run").summary["converged"]


def test_importing_the_library_loads_no_page_and_no_pymc():
    code = "import sys, enor; enor.calibrate, enor.Run; print({'panel', 'bokeh', 'pymc'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.slow
def test_a_run_starts_before_scipys_statistics_are_imported():
    code = "import sys, enor.jobs; print('scipy.stats' in sys.modules)"  # they take a third of the start
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_only_the_entry_points_and_the_stored_results_know_the_settings():
    sources = {
        path.relative_to(LIBRARY).as_posix(): path.read_text("utf-8") for path in LIBRARY.rglob("*.py")
    }
    knowing = {name for name, text in sources.items() if re.search(r"import .*\bSettings\b", text)}
    assert {name for name in knowing if not name.startswith("settings/")} == {
        "__init__.py", "api.py", "previews.py", "jobs/job.py", "jobs/sweep_job.py",
        "results/own_drive.py", "results/preview.py", "results/run.py", "results/sweep.py", "results/verdicts.py",
        "results/checking.py", "results/comparison.py", "results/storing.py",
        "results/stored_truth.py", "results/trust/__init__.py", "results/trust/bars.py",
        "results/trust/records.py", "results/trust/remedies.py", "results/trust/sensors.py",
    }  # fmt: skip
