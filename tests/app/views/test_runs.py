"""The Runs tab, and what can be taken away from the page."""

import re
import shlex
import shutil
import time
from pathlib import Path

from enor.data.records.storage import record_bytes
from enor.settings import differences
from enor_app.cli import main, parser
from enor_app.cli.options import settings_from

STORED = Path(__file__).parents[2] / "results" / "stored"


def test_five_runs_are_compared_and_what_is_left_out_is_named(make_host, opened, tmp_path):
    names = [f"{'a-long-name-' * 5}{number}" for number in range(5)]
    for name in names:
        shutil.copytree(STORED / "format-6", tmp_path / "runs" / name)
    shutil.copytree(STORED / "format-1", tmp_path / "runs" / "several")
    page = opened(make_host(), "tab=Runs")
    for name in (*names, "several"):
        page.send(f"tick:{name}", "true")
    legend = [look["label"] for look in page.card("compared_kernel")["legend"]]
    assert [label[-6:] for label in legend] == [name[-6:] for name in names]
    assert "“several” is not compared. It is a sweep." in page.text("content")


def test_a_run_and_its_download_are_named_after_its_file_and_its_date(make_host, opened):
    page = opened(make_host(), "tab=Learn").upload(
        "upload-table", ("beam 7.csv", b"thickness,modulus\n1,1\n1,0.25\n")
    )
    page.use("Run").use("Stop").until(lambda: not page.visit.host.jobs.job(page.visit.view.run))
    made = time.strptime(page.visit.view.run[:15], "%Y%m%d-%H%M%S")
    assert page.use("Save and share").use("Run (zip)").file[0].startswith("beam-7.csv-l_gp")
    after_a_restart = make_host().jobs.entries("someone")[0].title_for("someone")
    assert re.fullmatch(rf"beam 7\.csv, l_gp .*, {time.strftime('%Y-%m-%d %H:%M:%S', made)}", after_a_restart)


def test_a_records_settings_are_read_by_the_command_that_is_shown(make_host, opened, tmp_path, monkeypatch):
    shutil.copytree(STORED / "format-3", tmp_path / "runs" / "scan")
    page = opened(make_host(), "tab=Runs").send("tick:scan", "true").use("Open")
    command = re.search(r"enor run .*? --out my-run", page.use("Save and share").text("sidebar"))[0]
    name, content = page.use("Settings (zip)").file
    (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("enor.settings.inputs.known_record", lambda digest: None)  # as in a new process
    settings = settings_from(parser().parse_args(shlex.split(command)[1:]))
    assert differences(settings, page.settings) == []
    assert record_bytes(settings["data.record"]).startswith((STORED / "format-3" / "record.nc").read_bytes())


def test_a_zip_that_holds_no_settings_is_refused(tmp_path, capsys):
    (tmp_path / "settings.zip").write_text("[bar]")
    assert main(["run", str(tmp_path / "settings.zip"), "--out", str(tmp_path / "out")]) == 2
    assert "not a sound zip" in capsys.readouterr().err
