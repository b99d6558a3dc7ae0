import subprocess
import sys

import pytest

PAST_A_LIMIT = {
    "run --set bar.length=1e9": "bar.length",
    "run --set bar.length=2000": "bar.length",
    "run --set bar.length=2000 --set bar.layer_size=0.01": "bar.length",
    "run --set model.ensemble=1000000": "model.ensemble",
    "run --set sampler.chains=100000": "sampler.chains",
    "run --set sampler.draws=1e12": "sampler.draws",
    "run --set sampler.draws=100000 --set sampler.chains=64": "sampler.draws",
    "run --set prediction.time=100000": "prediction.time",
    "run --set training.window=10000": "training.window",
    "run --set bar.table=huge.csv": "10 MB",
    "run --set bar.table=long.csv": "20,000",
    "sweep --l-gp " + ",".join(map(str, range(1, 100))): "--l-gp",
    "simulate --load packet:2 --until 1e9": "--until",
}
_CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
from enor_app.cli import main
sys.stderr = sys.stdout
for command in sys.argv[1:]:
    print("exit", main([*command.split(), "--out", "out"]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
@pytest.mark.slow
def test_each_size_past_its_limit_is_refused_by_name_under_a_cap_on_memory(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(5 << 30)
    (tmp_path / "long.csv").write_text("thickness,modulus\n" + "1,2\n" * 20_001)
    lines = subprocess.check_output(
        [sys.executable, "-c", _CAPPED, *PAST_A_LIMIT], cwd=tmp_path, text=True
    ).splitlines()
    assert lines[1::2] == ["exit 2"] * len(PAST_A_LIMIT)
    for message, words in zip(lines[::2], PAST_A_LIMIT.values(), strict=True):
        assert words in message
    assert not (tmp_path / "out").exists()
