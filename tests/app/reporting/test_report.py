import csv
import io
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import enor
from enor.plots import chart_csv
from enor.plots.packets import packet_chart
from enor_app.cli import main
from enor_app.server.run_store import Labels, write_labels
from enor_app.session import downloads

HOSTILE = "=SUM(1) ../<script>alert(1)</script>"
SCRIPTS = Path(__file__).parents[3] / "docs" / "examples"


def test_a_charts_csv_holds_the_numbers_drawn(small_run):
    rows = list(csv.DictReader(io.StringIO(chart_csv(packet_chart(small_run.predictions, 1)))))
    band = np.array(
        [[row["x"], row["y"], row["y_upper"]] for row in rows if row["series"] == "95%"], dtype=float
    )
    stored = small_run.predictions["packet_band"].sel(packet=3.9, quantile=[0.025, 0.975], x=band[:, 0])
    np.testing.assert_allclose(band[:, 1:].T, stored, atol=1e-7)
    assert {row["series"] for row in rows} - {"A realisation"} == {"DNS", "NOR", "ENOR mean", "68%", "95%"}


def test_a_download_opens_as_a_run_whatever_its_title(make_host, small_run, tmp_path):
    shutil.copytree(small_run.folder, tmp_path / "runs" / "small")
    name, content = downloads.archive(make_host(), "small", HOSTILE)
    assert name == "SUM-1-script-alert-1-script.zip"
    zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path / "out")
    assert enor.load_run(tmp_path / "out" / name.removesuffix(".zip")).summary == small_run.summary


@pytest.mark.parametrize("made", ["small_run", "small_sweep"])
def test_a_report_keeps_a_title_as_text_and_overwrites_nothing(made, request, tmp_path):
    folder, out = (
        shutil.copytree(request.getfixturevalue(made).folder, tmp_path / "run"),
        tmp_path / "report.html",
    )
    write_labels(folder, Labels(HOSTILE))
    assert main(["report", str(folder), "--out", str(out)]) == 0
    text = out.read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in text
    assert "<script>alert(1)" not in text
    assert main(["report", str(folder), "--out", str(out)]) == 2


@pytest.mark.slow
def test_the_example_script_of_the_python_interface(tmp_path):
    printed = subprocess.check_output([sys.executable, SCRIPTS / "calibrate.py", tmp_path], text=True)
    assert 0 < float(printed.split()[-1]) < 1
    assert enor.load_run(tmp_path).settings["bar.disorder"] == 0.3


@pytest.mark.slow
def test_the_example_script_of_mlda_finds_the_true_rate():
    *_, rate, _, sd = subprocess.check_output([sys.executable, SCRIPTS / "pymc_mlda.py"], text=True).split()
    assert abs(float(rate) - 0.08) < 4 * float(sd) < 0.008
