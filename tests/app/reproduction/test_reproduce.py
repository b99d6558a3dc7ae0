import csv

import pytest

import enor
from enor_app.cli import main


@pytest.mark.slow
def test_the_reduced_reproduction_writes_everything_and_skips_what_is_done(tmp_path, monkeypatch):
    command = ["reproduce", "--reduced", "--out", str(tmp_path)]
    assert main(command) == 0
    tables = {
        path.stem: list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        for path in tmp_path.glob("*.csv")
    }
    first, run = tables["table1"][0], enor.load_run(tmp_path / "periodic" / "sweep" / "l_gp_40")
    assert (first["Paper"], float(first["Ours"])) == (
        "0.0048",
        pytest.approx(run.summary["training_crps"], abs=1e-5),
    )
    assert {row["Holds"] for row in tables["claims"]} == {"yes", "no"}
    assert (
        (tmp_path / "index.html").read_text(encoding="utf-8").count("<figure>")
        == len(list(tmp_path.glob("figures/*.csv")))
        > 70
    )

    monkeypatch.setattr("enor_app.reproduction.writing.gallery", lambda charts: "")  # drawing is slow
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nc")}
    assert main(command) == 0
    assert {path: path.stat().st_mtime_ns for path in written} == written
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
