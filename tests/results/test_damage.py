"""A run folder that is damaged or edited opens with the same numbers, or is refused by name."""

import errno
import functools
import hashlib
import json
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import enor
from enor.jobs import Job, resume_job
from enor.results import check_run, checking, folder
from enor.results.run import write_results
from enor_app.cli import main
from enor_app.server.run_store import RunStore

STORED = Path(__file__).parent / "stored"
OF_A_RECORD, OLDER = STORED / "format-8", STORED / "format-4"
NAMES = ["settings.toml", "summary.json", "posterior.nc", "predictions.nc", "record.nc"]


@pytest.fixture(scope="module", autouse=True)
def decode_equal_bytes_once():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("_draws_in", "_predictions_in"):
            patch.setattr(checking, name, functools.cache(getattr(checking, name)))
        yield


@pytest.fixture
def copy(small_run, tmp_path):
    return shutil.copytree(small_run.folder, tmp_path / "run")


def zero_a_block(path, start=None):
    content = bytearray(path.read_bytes())
    start = len(content) // 2 if start is None else start
    content[start : start + 4096] = bytes(len(content[start : start + 4096]))
    path.write_bytes(content)


def set_in(path, key, value):
    text, count = re.subn(rf"(?m)^{key} = .*$", f"{key} = {value}", path.read_text())
    assert count == 1
    path.write_text(text)


def assert_same(run, other):
    assert run.settings == other.settings
    xr.testing.assert_identical(run.draws, other.draws)
    xr.testing.assert_identical(run.predictions, other.predictions)


def damage(path, kind, others, rng):
    content = path.read_bytes()
    place = int(rng.integers(len(content)))
    if kind == "zeroed":
        zero_a_block(path, place // 4096 * 4096 if len(content) > 4096 else place)
    elif kind == "cut":
        path.write_bytes(content[: rng.choice([0, place, len(content) - rng.integers(1, 200)])])
    elif kind == "swapped":
        shutil.copy(rng.choice([each for each in others if each.read_bytes() != content]), path)
    elif path.suffix == ".nc":
        path.write_bytes(
            content[:place] + bytes([content[place] ^ 1 << rng.integers(8)]) + content[place + 1 :]
        )
    else:
        place = rng.choice([digit.start() for digit in re.finditer(rb"\d", content)])
        digit = (int(content[place : place + 1]) + rng.integers(1, 10)) % 10
        path.write_bytes(content[:place] + b"%d" % digit + content[place + 1 :])


def test_two_hundred_kinds_of_damage(small_run, tmp_path):
    rng, sound, opened = np.random.default_rng(8), enor.load_run(OF_A_RECORD), 0
    run = shutil.copytree(OF_A_RECORD, tmp_path / "run")
    for name, kind, _ in np.ndindex(5, 4, 10):
        name, kind = NAMES[name], ("zeroed", "cut", "swapped", "edited")[kind]
        others = [*small_run.folder.glob(name), *STORED.glob(f"format-[35]/{name}"), *OF_A_RECORD.iterdir()]
        damage(run / name, kind, sorted(others, key=lambda path: path.parts[::-1]), rng)
        try:
            found = enor.load_run(run)
        except enor.EnorError as refusal:
            assert name in str(refusal), kind
        else:
            opened += 1
            assert found.summary == sound.summary, (name, kind)
            assert not enor.settings.differences(found.settings, sound.settings), (name, kind)
            assert_same(replace(found, settings=sound.settings), sound)
        shutil.copy(OF_A_RECORD / name, run)
    assert opened < 20  # those with an edit of a setting that a record does not use


def test_a_checksum_is_the_one_that_the_docs_describe():
    listed = json.loads((OF_A_RECORD / "summary.json").read_text())["checksums"]
    for name in NAMES[2:]:
        content = (OF_A_RECORD / name).read_bytes()
        assert hashlib.sha256(content[:-65]).hexdigest() == content[-65:-1].decode() == listed[name]


def test_a_run_may_be_renamed_and_its_text_reformatted(copy, small_run):
    for name, comment in (("settings.toml", b"# mine\n"), ("summary.json", b"")):
        (copy / name).write_bytes((comment + (copy / name).read_bytes()).replace(b"\n", b"\r\n"))
    run = enor.load_run(copy.rename(copy.with_name("another name")))
    assert_same(run, small_run)
    assert run.summary == small_run.summary


@pytest.mark.parametrize("fault", [r"bar\.e2 in settings\.toml", r"posterior\.nc does not match"])
def test_every_reader_refuses(copy, fault, tmp_path, capsys):
    set_in(copy / "settings.toml", "e2", 0.5) if "e2" in fault else zero_a_block(copy / "posterior.nc")
    (drive := tmp_path / "drive.csv").write_text("0,0\n1,1\n2,0\n")
    out = ["--out", str(tmp_path / "out.nc")]
    for command, *options in (
        ["export", *out], ["compare", str(OLDER)], ["report", *out], ["figures", *out], ["resume", "--workers", "1"],
        ["predict", "--drive", str(drive), "--until", "2", *out],
    ):  # fmt: skip
        assert main([command, str(copy), *options]) == 2
        printed = capsys.readouterr()
        assert re.search(fault, printed.err) and "Trust" not in printed.out
    store = RunStore(tmp_path)
    entry = store.entries()[0]
    assert re.search(fault, entry.problem) and not (entry.summary or entry.mendable)
    with pytest.raises(enor.EnorError, match=fault):
        store.load("run")


@pytest.mark.parametrize(
    ("name", "in_the_way"),
    [("settings.toml", True), ("summary.json", False), ("posterior.nc", True), ("predictions.nc", False)],
)
def test_what_is_sound_can_be_had_and_the_rest_is_made_again(copy, small_run, pool, name, in_the_way):
    set_in(copy / name, "e2", 0.5) if name == "settings.toml" else zero_a_block(copy / name)
    with pytest.warns(UserWarning, match=name):
        run = enor.load_run(copy, salvage=True)
    lost = {"posterior.nc": {"draws": None}, "predictions.nc": {"predictions": None}}.get(name, {})
    assert run.settings == small_run.settings
    for part in ("draws", "predictions"):
        assert (
            getattr(run, part) is None
            if part in lost
            else getattr(run, part).identical(getattr(small_run, part))
        )
    assert (run.summary.get("trust") is not None) == (name == "settings.toml")
    assert run._repr_html_()
    assert (RunStore(copy.parent).entries()[0].mendable is None) == in_the_way
    if in_the_way:
        with pytest.raises(enor.EnorError, match=r"[Mm]ove .* away"):
            Job.resume(copy, pool)
        (copy / name).unlink()
    Job.resume(copy, pool).wait()
    assert_same(enor.load_run(copy), small_run)


def test_a_damaged_record_is_neither_read_nor_copied(tmp_path):
    run = enor.load_run(shutil.copytree(OF_A_RECORD, tmp_path / "run"))
    record = replace(run.settings["data.record"], original=run.folder / "record.nc")
    zero_a_block(
        record.original, record.original.stat().st_size - 20_000
    )  # in what was read, not in the windows
    with pytest.raises(enor.EnorError, match=r"record\.nc is damaged"):
        enor.Settings({"data.file": record.original})
    with pytest.raises(enor.EnorError, match=r"record\.nc is damaged"):
        folder.write_record(tmp_path, record)
    replace(record, original=OF_A_RECORD / "record.nc")  # which other tests will now find


def test_an_older_run_gets_the_checks_that_it_allows(tmp_path):
    def refusal(change):
        change(run := shutil.copytree(OLDER, tmp_path / "run", dirs_exist_ok=True))
        with pytest.raises(enor.EnorError) as caught:
            enor.load_run(run)
        return str(caught.value)

    first_kernel = enor.load_run(OLDER).draws["posterior"]["C"].values[0, 0].tobytes()
    place = (OLDER / "posterior.nc").read_bytes().index(first_kernel)
    assert "bar.e2 in settings.toml" in refusal(lambda run: set_in(run / "settings.toml", "e2", 0.5))
    assert "posterior.nc" in refusal(lambda run: zero_a_block(run / "posterior.nc", place))
    for name in ("posterior.nc", "predictions.nc"):
        assert f"{name} does not agree" in refusal(lambda run: shutil.copy(STORED / "format-6" / name, run))  # noqa: B023


@pytest.mark.slow
@pytest.mark.parametrize("source", ["today's", "older"])
def test_no_moment_of_a_resume_looks_like_damage(source, small_run, pool, tmp_path, monkeypatch):
    """What a kill or a full disk leaves is what there is between two writes, which is also what a page sees."""
    run, moments = (
        shutil.copytree(STORED / "format-3" if source == "older" else small_run.folder, tmp_path / "run"),
        [],
    )

    def watched(change):
        def change_and_check(*arguments):
            change(*arguments)
            moments.append((arguments[-1].name, check_run(run).damage))

        return change_and_check

    for name in ("_replace", "remove"):
        monkeypatch.setattr(folder, name, watched(getattr(folder, name)))
    Job.resume(run, pool, draws=70).wait()
    assert {name for name, _ in moments} == set(NAMES if source == "older" else NAMES[:4])
    assert [moment for moment in moments if moment[1]] == []
    assert enor.load_run(run).summary["draws"] == 70


def test_a_disk_that_fills_between_two_files_leaves_no_damage(copy, small_run, monkeypatch):
    going = replace(small_run, folder=copy, summary=small_run.summary | {"status": "running"})
    write_results(going, going)
    fewer = replace(going, draws=going.draws.isel(draw=slice(10)), predictions=going.predictions.copy())
    syncs = iter([None])

    def fills(descriptor):
        if next(syncs, "full"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fills)
    with pytest.raises(enor.EnorError, match=r"predictions\.nc: No space"):
        write_results(fewer, going)
    assert enor.load_run(copy).draws["posterior"].sizes["draw"] == 10
    shutil.copy(OF_A_RECORD / "predictions.nc", copy)
    with pytest.raises(enor.EnorError, match=r"predictions\.nc is not the one"):
        enor.load_run(copy)


def test_a_run_that_is_resumed_while_it_is_read_is_read_again(copy, small_run, monkeypatch):
    read_summary = folder.read_summary_and_checksums

    def overtaken(*arguments):
        summary = read_summary(*arguments)
        monkeypatch.undo()
        going = replace(small_run, folder=copy, summary=small_run.summary | {"status": "running"})
        write_results(replace(going, draws=going.draws.isel(draw=slice(10))))
        return summary

    monkeypatch.setattr(folder, "read_summary_and_checksums", overtaken)
    assert enor.load_run(copy).summary["status"] == "running"


def test_a_sweep_checks_its_plan_and_its_runs(small_sweep, pool, tmp_path):
    sweep = shutil.copytree(small_sweep.folder, tmp_path / "sweep")
    plan = (sweep / "sweep.json").read_text()
    (sweep / "sweep.json").write_text(plan.replace('"bar.e2": 0.25', '"bar.e2": 0.5'))
    with pytest.raises(enor.EnorError, match=r"sweep\.json does not match"):
        enor.load_sweep(sweep)
    (sweep / "sweep.json").write_text(plan)

    shutil.copytree(sweep / "l_gp_0.5", sweep / "l_gp_10", dirs_exist_ok=True)
    with pytest.raises(enor.EnorError, match=r"l_gp_10 has another model\.l_gp"):
        enor.load_sweep(sweep)
    shutil.copytree(small_sweep.folder / "l_gp_10", sweep / "l_gp_10", dirs_exist_ok=True)

    zero_a_block(sweep / "l_gp_10" / "predictions.nc")
    with pytest.raises(enor.EnorError, match=r"l_gp_10 is damaged\. predictions\.nc"):
        enor.load_sweep(sweep)
    with pytest.warns(UserWarning, match="l_gp_10"):
        assert list(enor.load_sweep(sweep, salvage=True).runs) == [0.5]
    resume_job(sweep, pool).wait()
    xr.testing.assert_identical(enor.load_sweep(sweep).scores, small_sweep.scores)
