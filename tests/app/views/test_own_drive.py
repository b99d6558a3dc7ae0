import io

import numpy as np
import pandas as pd


def with_signal(page):
    return page.until(lambda: "Signal (CSV)" in page.controls or page.problems)


def test_a_pulse_needs_no_file_and_moves_the_gauge_by_its_integral(host, opened):
    page = opened(host, "run=small&tab=Waves").use("drive", "pulse").use("pulse", "6")
    with_signal(page.use("quantity", "displacement").use("at", "3").use("until", "20"))
    assert page.card("gauge")["title"] == "Displacement at x = 3"
    table = pd.read_csv(io.BytesIO(page.use("Signal (CSV)").file[1]))
    np.testing.assert_allclose(table[["mean", "exact"]].iloc[-1], 3, rtol=0.03)
    assert with_signal(opened(host, page.address)).value("at") == "3"


def test_a_file_in_volts_is_kept_while_the_page_asks_what_they_stand_for(host, opened):
    page = opened(host, "run=small&tab=Waves")
    page.upload("upload-drive", ("scope.csv", b"t,A (V),B (V)\n0,0,5\n2,1,5\n4,0,5\n"))
    assert "“Column”" in page.problems[0]
    assert "“Sensitivity”" in page.use("column", "A").problems[0]
    assert not with_signal(page.use("sensitivity", "2 m/s/V")).problems
    assert "is zero throughout" in page.upload("upload-drive", ("b.csv", b"t,v\n0,0\n1,0\n")).problems[0]
    assert page.value("column") == "A"


def test_a_bad_entry_is_named_and_can_be_mended(host, opened):
    page = opened(host, "run=small&tab=Waves&drive=burst&burst=-2")
    assert "The frequency must be from" in page.problems[0]
    assert "No wave reaches" in with_signal(page.use("burst", "2").use("at", "500")).problems[0]
