import shutil
import time

import numpy as np
import pytest

from enor import EnorError
from enor_app.courier import identify
from enor_app.server.host import Host
from tests.references.problems import SMALL

ENDLESS = SMALL.replace({"sampler.draws": 100_000})


@pytest.fixture
def from_the_command(small_run, tmp_path):
    return shutil.copytree(small_run.folder, tmp_path / "runs" / "made by hand").name


def test_identical_settings_share_a_job_and_one_stop_does_not_end_it(make_lab, small_run):
    lab = make_lab(shared=True)
    key = lab.start("ann", ENDLESS)
    assert lab.start("bob", ENDLESS.replace({"bar.seed": 5})) == key  # no effect on a periodic bar
    job = lab.job(key)
    while job.run.summary["draws"] < 10:
        time.sleep(0.05)
    with pytest.raises(EnorError, match="Others are waiting"):
        lab.set_paused("ann", key, True)

    kept = lab.shelf.load(copy := lab.stop("ann", key))
    assert (kept.summary["status"], lab.owns("ann", copy), lab.owns("ann", key)) == ("stopped", True, False)
    np.testing.assert_array_equal(
        kept.draws["posterior"]["C"][:, :10], small_run.draws["posterior"]["C"][:, :10]
    )
    assert not job.wait(0.5)
    assert lab.stop("bob", key) == key
    assert job.wait(60)


def test_a_link_lets_others_watch_and_nothing_else(make_lab, opened, from_the_command):
    lab = make_lab(shared=True)
    key = lab.start("ann", ENDLESS)
    assert opened(lab, {"run": key}, "bob").watch.job is lab.job(key)
    for target in (key, from_the_command, "example:periodic"):
        for action, *more in (
            (lab.stop,),
            (lab.delete,),
            (lab.resume,),
            (lab.rename, "mine"),
            (lab.set_paused, True),
        ):
            with pytest.raises(EnorError, match="not yours"):
                action("bob", target, *more)
    assert [entry.key for entry in lab.entries("bob") if not entry.is_example] == [from_the_command]


def test_an_owner_cannot_steer_what_another_owner_has_resumed(make_lab, opened):
    lab = make_lab(shared=True)
    job = lab.job(key := lab.start("ann", ENDLESS))
    lab.stop("ann", key)
    job.wait()
    lab.shelf.set_owner(key, "bob")
    lab.resume("ann", key)
    assert [opened(lab, {"run": key}, name).watch.controllable for name in ("ann", "bob")] == [True, False]
    with pytest.raises(EnorError, match="only they can"):
        lab.stop("bob", key)


def test_a_finished_run_stays_until_its_last_owner_deletes_it(make_lab):
    lab = make_lab(shared=True)
    lab.job(key := lab.start("ann", SMALL)).wait()
    assert lab.start("bob", SMALL) == key
    lab.rename("bob", key, "Bob's")
    assert [lab.entries(name)[0].title_for(name) for name in ("ann", "bob")] == [key, "Bob's"]
    lab.delete("ann", key)
    assert lab.shelf.load(key).summary["status"] == "finished"
    lab.delete("bob", key)
    assert not list(lab.shelf.root.iterdir())


def test_on_loopback_the_one_user_owns_everything(make_lab, from_the_command, tmp_path):
    lab, title = make_lab(), "../../<b>=1+1"
    before = {path for path in tmp_path.rglob("*") if path.name != "labels.json"}
    lab.rename("anyone", from_the_command, title)
    assert lab.entries("another")[0].title_for("another") == title
    assert {path for path in tmp_path.rglob("*") if path.name != "labels.json"} == before
    lab.delete("anyone", from_the_command)
    assert not list(lab.shelf.root.iterdir())


def test_damaged_and_newer_folders_are_listed_with_their_cause(make_lab, small_run, tmp_path):
    for name, text in (("damaged", "{"), ("newer", '{"format_version": 99}')):
        (shutil.copytree(small_run.folder, tmp_path / "runs" / name) / "summary.json").write_text(text)
    problems = {entry.key: entry.problem for entry in make_lab().entries("anyone")}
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
def test_a_refusal_names_the_cap(make_lab, cap, flag):
    lab = make_lab(shared=True, **cap)
    lab.start("ann", SMALL)
    with pytest.raises(EnorError, match=flag):
        lab.start("ann", ENDLESS)
    assert len(list(lab.shelf.root.iterdir())) == 1
    lab.start("bob", SMALL.replace({"model.l_gp": 1}))


@pytest.mark.parametrize(
    ("flags", "shared"),
    [
        ("--address=127.0.0.1", False),
        ("--address localhost --allow-websocket-origin=localhost:5006", False),
        ("", True),
        ("--address=0.0.0.0", True),
        ("--address=127.0.0.1 --allow-websocket-origin=class.example", True),
        ("--address=127.0.0.1 --basic-auth=word", True),
    ],
)
def test_only_a_server_that_no_one_else_can_reach_is_private(flags, shared):
    assert Host.current({}, flags.split()).shared == shared


def test_a_visitor_is_their_cookie_and_login():
    visitor, cookie = identify({}, None)
    cookies = dict([cookie.split(";")[0].split("=")])
    assert identify(cookies, None)[0] == visitor
    others = identify({}, None), identify(cookies, "ann"), identify({"enor_visitor": visitor}, None)
    assert visitor not in {name for name, _ in others}
