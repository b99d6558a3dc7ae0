import shutil

import pytest

from enor_app.server import previews


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_file_of_previews_that_is_cut_is_named_and_left_to_be_computed(
    share, tmp_path, monkeypatch, caplog
):
    damaged = shutil.copytree(previews.STORED, tmp_path / "previews") / "published.nc"
    damaged.write_bytes(damaged.read_bytes()[: int(share * damaged.stat().st_size)])
    monkeypatch.setattr(previews, "STORED", damaged.parent)
    assert set(previews.stored_previews.__wrapped__()) == set(
        previews.first_screen_subjects()[previews.RECIPE]
    )
    assert "published.nc is damaged" in caplog.text
