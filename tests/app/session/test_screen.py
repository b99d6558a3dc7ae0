import shutil

import pytest

from enor import Preview
from enor_app.session.session import Session
from tests.app.sessions import settle


@pytest.fixture
def session(make_manager, small_run, tmp_path):
    shutil.copytree(small_run.folder, tmp_path / "runs" / "small")
    session = Session(make_manager(), {"run": "small"}, "someone")
    settle(session)
    return session


def test_a_new_l_gp_is_previewed_over_the_outline_of_the_run(session):
    screen, sampled = session.screen, session.screen.data
    session.enter({"model.l_gp": 1})
    assert screen.data is sampled  # nothing is wiped meanwhile
    settle(session)
    assert isinstance(screen.previewer.result, Preview)
    assert (screen.run, screen.data.attrs["preview"]) == (None, 1)
    assert screen.before is sampled

    previewed = screen.data
    session.enter({"model.l_gp": 10})
    assert settle(session).key == "small"
    assert screen.before is previewed


def test_only_the_newest_of_quick_changes_is_finished(session):
    seen = []
    session.screen.previewer.param.watch(lambda event: event.new and seen.append(event.new), "result")
    for l_gp in 1, 2, 3:
        session.enter({"model.l_gp": l_gp})
    settle(session)
    assert {preview.settings["model.l_gp"] for preview in seen} == {3}
    assert [preview.summary["realisations"] for preview in seen if "kernel_band" in preview.predictions] == [
        8,
        40,
    ]


def test_a_run_goes_on_behind_a_preview(session):
    session.enter({"sampler.draws": 100_000})
    session.start()
    assert settle(session).is_live
    session.enter({"model.l_gp": 1})
    assert (settle(session).run, session.tracker.controllable) == (None, True)
    session.restore_settings()
    assert session.screen.run.settings["sampler.draws"] == 100_000


def test_settings_too_large_for_a_preview_leave_no_stale_plots(session):
    session.enter({"bar.length": 2000, "model.ensemble": 64})
    assert "too large" in settle(session).previewer.problem
    assert not session.screen.data


def test_the_first_screen_needs_no_computing(make_manager):
    session = Session(make_manager(), {}, "someone")
    assert settle(session).run.summary["trust"] == "good"
    session.screen.shows_published = True
    assert settle(session).published_previewer.key == "example:random"
    assert float(session.screen.published["packet_relative_crps"][0]) > float(
        session.screen.data["packet_relative_crps"][0]
    )
