import pytest

from enor.data.numeric_text import read_block
from enor.errors import SettingsError


@pytest.mark.parametrize("first_cell", ["-.5", "nan"])
def test_only_rows_count_towards_the_limit_on_samples(first_cell, monkeypatch):
    for module in ("sizes", "numeric_text"):
        monkeypatch.setattr(f"enor.data.{module}.MAX_SAMPLES", 60)
    top, row = "7 May\n3 sensors\na,b,c\n", f"{first_cell},2,3\n\n,,\n# 1,2,3\n"
    assert read_block((top + row * 20).encode(), "r", "").values.shape == (20, 3)
    with pytest.raises(SettingsError, match="63 samples, and the limit is 60"):
        read_block((top + row * 21).encode(), "r", "")


def test_rows_of_nothing_but_clocks_are_refused():
    with pytest.raises(SettingsError, match="no column of plain numbers"):
        read_block(b"from,to\n12:00:01,12:00:02\n12:00:03,12:00:04\n", "r", "")
