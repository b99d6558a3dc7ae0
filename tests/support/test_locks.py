"""A run's folder on a file system without flock. filelock before 4.3 fails here; before 4.1 it lets two writers in."""

import errno
import fcntl
import os
import subprocess
import sys

import pytest

import enor
from enor.results import folder

pytestmark = pytest.mark.filterwarnings("ignore:flock not supported")
DIES_WITH_THE_LOCK = """
import errno, fcntl, os, pathlib, sys
from enor.support.locks import lock_at

def flock(*arguments):
    raise OSError(errno.ENOSYS, "Function not implemented")

fcntl.flock = flock
with lock_at(pathlib.Path(sys.argv[1])):
    os._exit(0)
"""


@pytest.fixture
def without_flock(monkeypatch):
    def flock(*arguments):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(fcntl, "flock", flock)


def assert_one_writer_at_a_time(path):
    assert not folder.is_claimed(path)
    lock = folder.claim(path)
    os.utime(path / ".lock", (0, 0))  # a run may hold it for any time
    assert folder.is_claimed(path)
    with pytest.raises(enor.EnorError, match="Another process"):
        folder.claim(path)
    lock.release()
    assert not folder.is_claimed(path)


def test_with_flock_an_old_and_empty_lock_still_holds(tmp_path):
    assert_one_writer_at_a_time(tmp_path)


def test_without_flock_a_folder_that_was_copied_with_its_lock_has_one_writer(tmp_path, without_flock):
    (tmp_path / ".lock").touch()
    os.utime(tmp_path / ".lock", (0, 0))
    assert_one_writer_at_a_time(tmp_path)


def test_without_flock_the_lock_of_a_dead_process_is_taken_over(tmp_path, without_flock):
    subprocess.run([sys.executable, "-Wignore", "-c", DIES_WITH_THE_LOCK, tmp_path / ".lock"], check=True)
    assert (tmp_path / ".lock").stat().st_size
    assert_one_writer_at_a_time(tmp_path)
