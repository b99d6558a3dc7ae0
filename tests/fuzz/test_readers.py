import os
import re
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_changed_files_give_a_result_or_a_refusal():
    done = subprocess.run(
        [sys.executable, "-m", "tests.fuzz", "--cases", "150"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread's buffers would count against the cap
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    # A fuzz whose cases are nearly all refused would never get far into a reader.
    read = list(map(int, re.findall(r"'read': (\d+)", done.stdout)))
    assert len(read) == 6 and min(read) >= 5, done.stdout
