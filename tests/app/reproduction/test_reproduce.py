import csv

import pytest

import enor
from enor_app.cli import main

# With ten realisations, the claims that compare two l_gp end in ties.
CLEAR_WHEN_REDUCED = {
    "The field dominates the uncertainty": "yes",
    "A packet inside the gap stops": "no",
    "A single level mixes poorly": "yes",
    "The coarse level leaves the posterior alone": "yes",
}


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
    holds = {(row["Claim"], row["Bar"]): row["Holds"] for row in tables["claims"]}
    for bar in "periodic", "random":
        assert {claim: holds[claim, bar] for claim in CLEAR_WHEN_REDUCED} == CLEAR_WHEN_REDUCED
        ours, baseline = (
            enor.load_run(tmp_path / bar / name).summary["training_crps"]
            for name in ("sweep/l_gp_40", "additive")
        )
        assert holds["ENOR beats BNOR", bar] == ("yes" if ours < baseline else "no")
    assert holds["Disorder raises σ_gp", "both"] == "yes"
    assert {row["Holds"] for row in tables["claims"] if "a tie" in row["Evidence"]} == {"no"}
    assert "`" not in str(tables)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert page.count("<figure ") == len(list(tmp_path.glob("figures/*.csv"))) > 70

    monkeypatch.setattr("enor_app.reproduction.writing.gallery", lambda charts: "")
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nc")}
    assert main(command) == 0
    assert {path: path.stat().st_mtime_ns for path in written} == written
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
