import runpy
import struct

import numba
import pytest

NUMBER = 123456789
SOURCE = """
from enor.support.compiling import compiled

@compiled()
def add(x):
    return x + {}
"""


@pytest.fixture
def add_one(tmp_path, monkeypatch):
    """Calls the function as a new process would. Returns the sum, and whether the code came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "adding.py").write_text(SOURCE.format(NUMBER))

    def call(one=1):
        add = runpy.run_path(str(tmp_path / "adding.py"), run_name=__name__)["add"]
        return add(one), bool(add.stats.cache_hits)

    return call


@pytest.mark.parametrize(
    "damaged",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:512] + bytes(512) + content[1024:],
        lambda content: content.replace(struct.pack("<i", NUMBER), struct.pack("<i", 5)),
    ],
    ids=["emptied", "cut", "zeroed", "a constant in the machine code changed"],
)
def test_a_damaged_cache_is_rebuilt(add_one, tmp_path, damaged):
    assert add_one() == (NUMBER + 1, False)
    for path in (tmp_path / "__pycache__").iterdir():
        path.write_bytes(damaged(path.read_bytes()))
    assert [add_one(), add_one()] == [(NUMBER + 1, False), (NUMBER + 1, True)]


def test_swapped_files_of_a_cache_are_rebuilt(add_one, tmp_path):
    add_one(1), add_one(1.5)
    first, second = (tmp_path / "__pycache__").iterdir()
    contents = first.read_bytes(), second.read_bytes()
    second.write_bytes(contents[0])
    first.write_bytes(contents[1])
    for is_cached in (False, True):
        assert [add_one(1), add_one(1.5)] == [(NUMBER + 1, is_cached), (NUMBER + 1.5, is_cached)]


def test_the_cache_of_an_earlier_source_is_replaced(add_one, tmp_path):
    add_one()
    (tmp_path / "adding.py").write_text(SOURCE.format(1000))
    assert [add_one(), add_one()] == [(1001, False), (1001, True)]
    assert len(list((tmp_path / "__pycache__").iterdir())) == 1
