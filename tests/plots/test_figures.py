"""Figures for a paper, read back from the files."""

import re
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import enor
from enor import plots
from enor.plots import chart_of, draw, style
from enor.plots.catalogue import OF_DRAWS, OF_PREDICTIONS
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.figures import figure_file
from enor_app.cli import main
from enor_app.server.run_store import EXAMPLES

STORED = Path(__file__).parents[1] / "results" / "stored"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def kernel():
    return chart_of("kernel", enor.load_run(EXAMPLES / "long-range").predictions)


def words_in(svg):
    return [each.text for each in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def test_the_words_are_text_and_name_the_magnification(kernel):
    words = words_in(figure_file(kernel, "svg"))
    assert {"Kernel", "Bond length z", "Forecast (ENOR)", "95% band"} <= set(words)
    assert f"The bands are drawn {kernel.magnification} times as wide as they are." in words


def test_the_band_is_as_wide_as_the_figure_says(kernel):
    root = ElementTree.fromstring(figure_file(kernel, "svg"))

    def heights(group):
        path = next(group.iter(f"{SVG}path")).get("d")
        return np.array(re.findall(r"[ML] (\S+) (\S+)", path), dtype=float)

    groups = {each.get("id"): each for each in root.iter(f"{SVG}g")}
    outline = heights(next(group for name, group in groups.items() if name and "PolyCollection" in name))
    line = next(
        heights(group)
        for name, group in groups.items()
        if name
        and name.startswith("line2d")
        and style.ENOR.mean.colour in ElementTree.tostring(group, "unicode")
    )
    band, mean = (
        next(each.columns for each in kernel.plots[0].layers if each.role == r) for r in ("band", "mean")
    )
    first_width = np.ptp(outline[outline[:, 0] == outline[:, 0].min(), 1])
    drawn, true = first_width / np.ptp(line[:, 1]), (band["high"] - band["y"])[0] / np.ptp(mean["y"])
    assert drawn == pytest.approx(kernel.magnification * true, rel=0.01)


def test_a_pdf_is_one_column_wide_with_an_embedded_font_whatever_the_users_style(kernel):
    pdf = figure_file(kernel, "pdf")
    assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) == pytest.approx(85 / 25.4 * 72)
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight"}):
        assert figure_file(kernel, "pdf") == pdf


def test_a_common_factor_is_a_power_of_ten_and_a_dense_curve_is_thin():
    x = np.linspace(0, 1, 2000)
    curves = [draw.line(style.DNS._replace(label=""), x, 3e-6 * np.sin(x * turns)) for turns in (10, 1000)]
    svg = figure_file(Chart("", [Plot(curves, Axis("x"), Axis("y"))]), "svg")
    assert "×10⁻⁶" in words_in(svg)
    usual, dense = map(
        float, re.findall(rf"stroke: {style.DNS.colour}; stroke-width: ([\d.]+)", svg.decode())
    )
    assert dense < usual / 2


def test_every_plot_of_a_run_is_among_the_figures():
    found = set()
    for folder in (EXAMPLES / "random", *(STORED / f"format-{version}" for version in (3, 6, 7))):
        run = enor.load_run(folder)
        found |= {*plots.prediction_charts(run.predictions), *plots.training_charts(run.predictions)}
        found |= set(plots.draw_charts(run.draws, True))
    assert {*OF_PREDICTIONS, *OF_DRAWS} - found == {"field", "l_gp"}  # none of these runs infers l_gp


@pytest.mark.slow
def test_the_command_draws_a_record_in_its_units(tmp_path):
    assert main(["figures", str(STORED / "format-3"), "--out", str(tmp_path), "--format", "svg"]) == 0
    assert {"Position x (nm)", "Signal (arb. units)", "Held back"} <= set(
        words_in((tmp_path / "record.svg").read_bytes())
    )
    captioned = [line.partition(":")[0] for line in (tmp_path / "captions.txt").read_text().splitlines()]
    assert sorted(captioned) == sorted(path.name for path in tmp_path.glob("*.svg"))


def test_the_command_draws_a_sweep_and_overwrites_nothing(tmp_path, capsys):
    command = ["figures", str(STORED / "format-1"), "--out", str(tmp_path), "--format", "png"]
    assert main(command) == 0
    assert {path.stem for path in tmp_path.glob("*.png")} == {*plots.SCORE_CHARTS, "best"}
    assert (tmp_path / "best.png").read_bytes().startswith(b"\x89PNG")
    assert main(command) == 2
    assert "already holds" in capsys.readouterr().err
