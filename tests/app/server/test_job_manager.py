import shutil
import time

import numpy as np
import pytest

from enor import EnorError
from enor_app.session.address import address_of
from enor_app.session.state import Choices, State, View
from tests.references.problems import SMALL

ENDLESS = SMALL.replace({"sampler.draws": 100_000})


@pytest.fixture
def from_the_command(small_run, tmp_path):
    return shutil.copytree(small_run.folder, tmp_path / "runs" / "made by hand").name


@pytest.mark.slow
def test_identical_settings_share_a_job_and_one_stop_does_not_end_it(make_manager, small_run):
    manager = make_manager(shared=True)
    key = manager.start("ann", ENDLESS)
    assert manager.start("bob", ENDLESS.replace({"bar.seed": 5})) == key  # no effect on a periodic bar
    job = manager.job(key)
    while job.result.summary["draws"] < 10:
        time.sleep(0.05)
    with pytest.raises(EnorError, match="Others are waiting"):
        manager.set_paused("ann", key, True)

    kept = manager.store.load(copy := manager.stop("ann", key))
    assert (kept.summary["status"], manager.owns("ann", copy), manager.owns("ann", key)) == (
        "stopped",
        True,
        False,
    )
    np.testing.assert_array_equal(
        kept.draws["posterior"]["C"][:, :10], small_run.draws["posterior"]["C"][:, :10]
    )
    assert not job.wait(0.5)
    assert manager.stop("bob", key) == key
    assert job.wait(60)


def test_a_link_lets_others_watch_and_nothing_else(make_host, opened, from_the_command):
    host = make_host(shared=True)
    manager = host.jobs
    key = manager.start("ann", ENDLESS)
    page = opened(host, f"run={key}", "bob")
    assert "someone else's" in page.text("verdicts")
    for target in (key, from_the_command, "example:periodic"):
        for action, *more in (
            (manager.stop,),
            (manager.delete,),
            (manager.resume,),
            (manager.rename, "mine"),
            (manager.set_paused, True),
        ):
            with pytest.raises(EnorError, match="not yours"):
                action("bob", target, *more)
    assert [entry.key for entry in manager.entries("bob") if not entry.is_example] == [from_the_command]


def test_an_owner_cannot_steer_what_another_owner_has_resumed(make_host, opened):
    host = make_host(shared=True)
    manager = host.jobs
    job = manager.job(key := manager.start("ann", ENDLESS))
    manager.stop("ann", key)
    job.wait()
    manager.store.set_owner(key, "bob")
    manager.resume("ann", key)
    assert [opened(host, f"run={key}", name).is_enabled("Stop") for name in ("ann", "bob")] == [True, False]
    with pytest.raises(EnorError, match="only they can"):
        manager.stop("bob", key)


def test_a_finished_run_stays_until_its_last_owner_deletes_it(make_manager):
    manager = make_manager(shared=True)
    manager.job(key := manager.start("ann", SMALL)).wait()
    assert manager.start("bob", SMALL) == key
    manager.rename("bob", key, "Bob's")
    anns, bobs = (manager.entries(name)[0].title_for(name) for name in ("ann", "bob"))
    assert (anns.startswith("periodic, l_gp 10"), bobs) == (True, "Bob's")
    manager.delete("ann", key)
    assert manager.store.load(key).summary["status"] == "finished"
    manager.delete("bob", key)
    assert not list(manager.store.root.iterdir())


def test_a_sweep_copies_the_runs_that_the_visitor_has(make_manager, from_the_command, small_run):
    manager = make_manager()
    job = manager.job(key := manager.sweep("ann", SMALL, [10.0]))
    assert job is None or job.wait(60)
    assert manager.store.load(key).runs[10].summary["seconds"] == small_run.summary["seconds"]
    manager.delete("ann", from_the_command)
    assert manager.sampled("ann", SMALL)[0] == f"{key}/l_gp_10"
    assert manager.sampled("ann", SMALL.replace({"model.gamma": 2})) is None


def test_no_visitor_is_shown_anothers_run_unasked(make_manager, from_the_command):
    manager = make_manager(shared=True)
    manager.store.set_owner(from_the_command, "ann")
    assert (manager.sampled("ann", SMALL)[0], manager.sampled("bob", SMALL)) == (from_the_command, None)


def test_a_visitors_run_stays_unlisted_when_its_labels_are_damaged(make_manager, small_run, tmp_path):
    folder = shutil.copytree(small_run.folder, tmp_path / "runs" / "20260101-120000-0123abcd")
    (folder / "labels.json").write_text("{")
    manager = make_manager(shared=True)
    assert [entry.key for entry in manager.entries("bob") if not entry.is_example] == []
    assert manager.store.load(folder.name).summary["status"] == "finished"  # its link still opens
    assert folder.name in [entry.key for entry in make_manager().entries("the host")]


@pytest.mark.parametrize("buttons", [["Run"], ["l_gp", "Sweep"]])
def test_the_same_layers_from_another_file_do_not_bring_that_file(make_host, opened, buttons):
    host = make_host(shared=True)
    link = address_of(State(Choices("default", ENDLESS), View()))
    keys = {}
    for visitor, name in (("ann", "secret.csv"), ("bob", "mine.csv"), ("cy", "mine.csv")):
        page = opened(host, link, visitor).upload("upload-table", (name, b"thickness,modulus\n1,1\n1,0.25\n"))
        for button in buttons:
            page.use(button)
        keys[visitor] = page.visit.view.run or page.visit.view.sweep
        page.visit.open(keys[visitor])
        assert page.visit.form.choices.input.name == name
    assert keys["ann"] != keys["bob"] == keys["cy"]


def test_on_loopback_the_one_user_owns_everything(make_manager, from_the_command, tmp_path):
    manager, title = make_manager(), "../../<b>=1+1"
    before = {path for path in tmp_path.rglob("*") if path.name != "labels.json"}
    manager.rename("anyone", from_the_command, title)
    assert manager.entries("another")[0].title_for("another") == title
    assert {path for path in tmp_path.rglob("*") if path.name != "labels.json"} == before
    manager.delete("anyone", from_the_command)
    assert not list(manager.store.root.iterdir())


def test_damaged_and_newer_folders_are_listed_with_their_cause(make_manager, small_run, tmp_path):
    for name, text in (("damaged", "{"), ("newer", '{"format_version": 99}')):
        (shutil.copytree(small_run.folder, tmp_path / "runs" / name) / "summary.json").write_text(text)
    problems = {entry.key: entry.problem for entry in make_manager().entries("anyone")}
    assert "summary.json cannot be read" in problems["damaged"]
    assert "newer ENOR" in problems["newer"]


@pytest.mark.parametrize(
    ("cap", "flag"),
    [
        ({"max_run_size": 0.5}, "--max-run-size"),
        ({"max_runs": 1}, "--max-runs"),
        ({"max_disk": 20}, "--max-disk"),
    ],
)
def test_a_refusal_names_the_cap(make_manager, cap, flag):
    manager = make_manager(shared=True, **cap)
    manager.start("ann", SMALL)
    with pytest.raises(EnorError, match=flag):
        manager.start("ann", ENDLESS)
    assert len(list(manager.store.root.iterdir())) == 1
    manager.start("bob", SMALL.replace({"model.l_gp": 1}))
