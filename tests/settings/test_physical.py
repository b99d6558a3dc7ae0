import math

import pytest
import xarray as xr

import enor
from enor.settings import POWERS, cautions, require_resolvable, what_was_read
from enor.settings.translation import plan_for
from enor_app.cli import main
from enor_app.session.edits import box_text, box_value
from tests.references.laminates import LAMINATE, METRE, SECOND, band_stop_hertz

PAPERS_BAND_STOP = 4.205  # by Bloch's relation, to four digits


def laminate(**changes):
    return enor.Settings(LAMINATE | {key.replace("__", "."): value for key, value in changes.items()})


@pytest.mark.parametrize(
    ("key", "text", "number"),
    [
        ("bar.length", "250 mm", 0.25 / METRE),
        ("bar.length", "0.2502m", 20),  # the nearest whole number of nodes
        ("model.l_gp", "1 in", 2.032),
        ("model.l_gp_bounds", "5,50 mm", (0.4, 4)),
        ("model.l_gp_bounds", ["5 mm", "0.05 m"], (0.4, 4)),
        ("grid.dx", "312.5um", 0.025),
        ("grid.horizon", "2 cm", 1.6),
        ("grid.dt", f"{0.04 * SECOND:.15g} s", 0.04),
        ("training.window", f"{8 * SECOND * 1e6:.4f} µs", 8),
        ("training.ramp_start", "0 us", 0),
        ("prediction.time", f"{200 * SECOND * 1e3:.5f} ms", 200),
        ("prediction.length", "2 m", 160),
        ("prediction.track_length", "1 m", 80),
    ],
)
def test_a_setting_with_a_unit_is_the_number_that_it_equals(key, text, number):
    with_unit, plain = (enor.Settings(LAMINATE | {key: value}) for value in (text, number))
    assert with_unit == plain
    assert plan_for(with_unit).problem == plan_for(plain).problem


def test_frequencies_with_a_unit_are_those_that_are_sent_in():
    settings = laminate(
        prediction__packets="20,50kHz",
        training__ramps=["0.03 MHz", "200 krad/s"],
        bar__layer_loss=(0, 0.05),
        bar__q_frequency="40 kHz",
    )
    plan = plan_for(settings)
    ramps = [ramp.omega for ramp in plan.problem.observations.ramps]
    sent = [*plan.prediction.packets.omega, *ramps, plan.prediction.bar.material.q_frequency]
    assert [omega / SECOND / math.tau for omega in sent] == pytest.approx(
        [20e3, 50e3, 30e3, 200e3 / math.tau, 40e3], rel=1e-9
    )
    assert enor.Settings(dict(settings)) == settings


def test_every_length_time_and_frequency_takes_a_unit():
    named = {key for key in enor.Settings() if key.split(".")[1].split("_")[-1] in ("length", "time", "dx")}
    assert named - {"data.dx"} < set(POWERS)


def test_plain_numbers_keep_their_meaning_and_are_told_in_units():
    words = " ".join(what_was_read(laminate(bar__length=250, prediction__packets=2)))
    step = band_stop_hertz() / PAPERS_BAND_STOP / 1e3
    assert "bar.length is 3125 mm" in words
    assert f"prediction.packets is {2 * step:.3g}"[:-1] in words
    assert f"for ramps and packets in steps of {step:.3g}" in words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bar__length": "1 mm"}, "bar.length must be a number from 12.5 mm to 25000 mm, not '1 mm'"),
        ({"bar__length": "3 s"}, "not a unit of length"),
        ({"prediction__time": "5 kHz"}, "not a unit of time"),
        ({"prediction__packets": "50kHz,3"}, "ends without a unit"),
        ({"prediction__packets": "5 MHz"}, "1 to 16 different numbers from .* kHz to .* kHz"),
        ({"model__l_gp": "2,5 mm"}, "model.l_gp must be a number"),
        ({"grid__dx": "0.3 mm"}, r"multiple of grid.dx \(0.3 mm\), such as 249.9 mm, not 250 mm"),
        ({"grid__dx": "3.125 mm"}, "half of this bar's cell, 2.5 mm, not 3.125 mm"),
        ({"bar__length": "1e400 m"}, "too large"),
    ],
)
def test_refusals_speak_in_units(changes, words):
    with pytest.raises(enor.SettingsError, match=words):
        require_resolvable(laminate(**changes))


def test_a_caution_speaks_in_units():
    assert "lower grid.dx to 0.625 mm" in " ".join(cautions(laminate(grid__dx="1.25mm")))


def test_a_box_is_in_the_unit_of_the_plots():
    settings = laminate()
    assert box_text(settings, "bar.length") == "250"
    assert box_value(settings, "bar.length", "500") == box_value(settings, "bar.length", "0.5 m") == 40
    packets = settings.replace({"prediction.packets": box_value(settings, "prediction.packets", "20, 50")})
    assert packets == laminate(prediction__packets="20kHz,50kHz")
    assert box_text(packets, "prediction.packets") == "20,50"


def test_a_tolerance_makes_the_papers_table_its_random_bar():
    table = {"bar.microstructure": "table", "bar.layers": ((3, 8, 2), (3, 2, 2)), "bar.tolerance": 0.5}
    random = {"bar.microstructure": "random", "bar.disorder": 0.5}
    for preset in ("default", "long-range"):
        first, second = (
            plan_for(enor.Settings(bar | {"bar.seed": 5}, preset=preset)) for bar in (table, random)
        )
        assert (first.problem, first.prediction) == (second.problem, second.prediction)


def test_each_layer_of_a_table_varies_within_the_tolerance():
    bar = plan_for(laminate(bar__tolerance=0.1)).prediction.packets.bar.layers()
    shares = bar.thickness[:-1] * METRE / ([2e-3, 3e-3] * len(bar.thickness))[: len(bar.thickness) - 1] - 1
    assert 0.099 < max(abs(shares)) <= 0.1
    # The sd of a uniform sample's sd is 0.45 sd / √n.
    assert shares.std() == pytest.approx(0.1 / 3**0.5, rel=4 * 0.45 / shares.size**0.5)


def test_simulate_takes_units_and_a_bar_too_long_to_learn_from(tmp_path, capsys):
    (tmp_path / "s.toml").write_text(laminate().to_toml())
    omega, end = math.tau * 50e3 * SECOND, 100e-6 / SECOND
    for name, load, until in (("a", "packet:50kHz", "100us"), ("b", f"packet:{omega}", str(end))):
        out = str(tmp_path / f"{name}.nc")
        assert (
            main(["simulate", str(tmp_path / "s.toml"), "--load", load, "--until", until, "--out", out]) == 0
        )
    first, second = (xr.load_dataset(tmp_path / f"{name}.nc") for name in "ab")
    xr.testing.assert_allclose(first["u"], second["u"], atol=1e-9)
    assert float(first["seconds"][-1]) == pytest.approx(100e-6, rel=0.01)

    long = ["--set", "bar.length=2000", "--load", "packet:2", "--out", str(tmp_path / "c.nc")]
    assert main(["simulate", *long, "--until", "2,5"]) == 2
    assert "decimal point" in capsys.readouterr().err
    assert main(["simulate", *long, "--until", "1"]) == 0
