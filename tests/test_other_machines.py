"""Read-only installs, shared caches, threads and Windows' locks."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import enor
import enor_app
from enor.results import folder


def python(script, *arguments, **options):
    return subprocess.Popen(
        [sys.executable, "-c", script, *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    )


WITHOUT_A_CACHE = """
import numpy as np
from enor.execution import WorkerPool
from enor.model.series import _stiffness
from enor.prediction.warm_up import is_compiled
with WorkerPool(1) as pool:
    print(is_compiled(), is_compiled(), pool.queue().call(lambda: _stiffness(np.ones(1), np.arange(2.0))[0, 0]))
"""


@pytest.mark.slow
def test_with_nowhere_to_cache_it_runs_and_says_so_once(tmp_path):
    copy = shutil.copytree(
        Path(enor.__file__).parent, tmp_path / "enor", ignore=shutil.ignore_patterns("__pycache__")
    )
    for each in [copy, *(path for path in copy.rglob("*") if path.is_dir())]:
        (each / "__pycache__").touch()  # unlike permissions, a file in the folder's place stops root too
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(copy / "__pycache__" / "home"))
    output = python(WITHOUT_A_CACHE, cwd=tmp_path, env=os.environ | home).communicate()[0]
    assert output.count("cannot cache") == 1 and output.endswith("False False 1.0\n"), output


# Each process compiles its own version of one function. They meet just before saving.
RACING = """
import sys, time
from pathlib import Path
from versions import adding

own = int(sys.argv[1])
function = adding(own)
saving = function._cache.save_overload

def together(*arguments):
    Path(f"ready{own}").touch()
    while len(list(Path().glob("ready*"))) < 2:
        time.sleep(0.01)
    saving(*arguments)

function._cache.save_overload = together
function(0)
"""
VERSIONS = """
from enor.support.compiling import compiled

def adding(number):
    @compiled()
    def add(x):
        return x + number
    return add
"""


@pytest.mark.slow
def test_two_processes_that_compile_at_once_keep_their_code_apart(tmp_path):
    (tmp_path / "versions.py").write_text(VERSIONS)
    for process in [python(RACING, number, cwd=tmp_path) for number in "12"]:
        assert process.communicate()[0] == ""
    check = (
        "from versions import adding; print([(f(0), len(f.stats.cache_hits)) for f in map(adding, (1, 2))])"
    )
    assert python(check, cwd=tmp_path).communicate()[0] == "[(1, 1), (2, 1)]\n"


def test_a_file_that_a_reader_holds_is_replaced_once_it_is_free(tmp_path, monkeypatch):
    replace, refusals = Path.replace, [2]

    def as_on_windows(new, path):
        refusals[0] -= 1
        if refusals[0] >= 0:
            raise PermissionError(13, "Access is denied")
        return replace(new, path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(folder.time, "sleep", lambda seconds: None)
    folder.write_whole(tmp_path / "file", b"first")
    refusals[0] = 100
    with pytest.raises(enor.EnorError, match="Access is denied"):
        folder.write_whole(tmp_path / "file", b"second")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"first"]


@pytest.mark.slow
def test_panel_serve_with_several_processes_is_refused(tmp_path):
    command = [
        "panel",
        "serve",
        Path(enor_app.__file__).parent,
        "--num-procs",
        "2",
        "--address=127.0.0.1",
        "--port=0",
    ]
    result = subprocess.run(
        [sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 1 and "--num-procs is not supported" in result.stderr
    assert not list(tmp_path.iterdir())


FIRST_USE = """
import sys, enor
load = enor.load_run
before = set(sys.modules)
load(sys.argv[1])
print({name.partition(".")[0] for name in set(sys.modules) - before} & {"dask", "distributed", "h5netcdf", "h5py"})
"""


@pytest.mark.slow
def test_a_programs_threads_find_no_import_of_dask_or_hdf5_left_to_race_for():
    stored = Path(__file__).parent / "results" / "stored" / "format-2"
    assert python(FIRST_USE, stored).communicate()[0] == "set()\n"
