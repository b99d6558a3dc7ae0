import io

import lasio
import numpy as np
import pytest

from enor.data.tables import example_tables, read_table
from enor.data.tables.backus import highest_frequencies
from enor.errors import SettingsError
from enor.microscale.bar import Bar

RNG = np.random.default_rng(0)
DEPTH, SPEED, DENSITY = (
    1000 + 0.25 * np.arange(400),
    RNG.uniform(2500, 4000, 400),
    RNG.uniform(2100, 2600, 400),
)


def backus(rows=slice(None), speed=SPEED, density=DENSITY):
    return (np.mean(1 / (density * speed**2)[rows]) * np.mean(density[rows])) ** -0.5


def las(
    depth=(DEPTH, "M"),
    sonic=("DT", 304800 / SPEED, "US/F"),
    density=("RHOB", DENSITY / 1000, "G/C3"),
    **options,
):
    log = lasio.LASFile()
    log.append_curve("DEPT", *depth)
    log.append_curve("DTS", np.full(len(depth[0]), 200.0), "US/F")
    for curve in filter(None, (sonic, density)):
        log.append_curve(*curve)
    log.write(text := io.StringIO(), **{"version": 2.0} | options)
    return text.getvalue()


def with_commas(text):
    head, rows = text.replace("VERS.   2.0", "VERS.   3.0").split("~ASCII")
    head = head.replace("SPACE", "COMMA")
    return head + "~ASCII\n" + "\n".join(", ".join(row.split()) for row in rows.splitlines()[1:])


def read(text, **options):
    return read_table(text.encode(), "w.las", **options)


def long_wave_speed(table):
    thickness, modulus, density = np.transpose(table.rows)
    return thickness.sum() / np.sqrt((thickness / modulus).sum() * (thickness * density).sum())


@pytest.mark.parametrize(
    "text",
    [
        las(),
        las(version=1.2),
        las(wrap=True),
        with_commas(las()),
        "# exported\r\n" + las().replace("\n", "\r\n"),
        las(depth=(DEPTH / 0.3048, "FT")),
        las((DEPTH[::-1], "M"), ("AC", 1e6 / SPEED[::-1], "us/m"), ("DEN", DENSITY[::-1], "K/M3")),
        las(sonic=("Vp", SPEED / 1000, "KM/S"), density=("ZDEN", DENSITY / 1000, "")),
        las(sonic=("X1", 304800 / SPEED, "uspf", "Compressional transit time")),
    ],
    ids=range(9),
)
def test_every_form_gives_the_same_layers(text):
    table = read(text)
    assert long_wave_speed(table) == pytest.approx(backus(), rel=1e-4)
    assert table.rows[0][:2] == pytest.approx((1, 1 / np.mean(1 / (DENSITY * SPEED**2)[:4])), rel=1e-4)


@pytest.mark.parametrize("null", [np.nan, -9999, 0])
def test_the_longest_stretch_is_used_and_no_gap_is_bridged(null):
    text = las(sonic=("DT", np.where(np.arange(400) == 100, null, 304800 / SPEED), "US/F"))
    table = read(text)
    assert (table.log.stretch, long_wave_speed(table)) == (
        (1025.25, 1099.75),
        pytest.approx(backus(slice(101, None))),
    )
    assert "Of the 101 rows left out, 1 lack" in " ".join(table.notes)
    assert long_wave_speed(read(text, depth=(1000, 1010))) == pytest.approx(backus(slice(41)))
    with pytest.raises(SettingsError, match=r"gap from 1024\.75 to 1025\.25 m"):
        read(text, depth=(1000, 1050))


def test_missing_rows_are_a_gap_too():
    assert read(las((DEPTH + 5 * (np.arange(400) >= 100), "M"))).log.stretch == (1030, 1104.75)


def test_spikes_are_replaced_and_counted():
    table = read(
        las(sonic=("DT", np.where(np.isin(np.arange(400), [50, 200, 201]), 1, 304800 / SPEED), "US/F"))
    )
    assert long_wave_speed(table) == pytest.approx(backus(), rel=2e-3)
    assert "3 rows, the first at 1012.5 m" in " ".join(table.notes)


def test_a_long_log_keeps_its_backus_speed():
    speed, density = np.tile(SPEED, 63) * np.linspace(1, 1.5, 25_200), np.tile(DENSITY, 63)
    table = read(
        las((0.15 * np.arange(25_200), "M"), ("DT", 1e6 / speed, "US/M"), ("RHOB", density, "KG/M3"))
    )
    assert (len(table.rows), long_wave_speed(table)) == (
        100,
        pytest.approx(backus(slice(None), speed, density)),
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (las(density=None), "no density curve"),
        (las(sonic=None), "no sonic curve"),
        (las(sonic=("DT", SPEED, "")), "Give it in bar.columns"),
        (las(sonic=("DT", SPEED, "US/F")), "Check the units"),
        (las(depth=(DEPTH, "S")), "must be a depth"),
        (las(depth=(np.r_[DEPTH[:200], DEPTH[:200]], "M")), "turn back"),
        (las()[:-25], "cut short"),
        (las()[:700], "cut short"),
    ],
    ids=range(8),
)
def test_refusals(text, words):
    with pytest.raises(SettingsError, match=words):
        read(text)


SLOWNESS, RHO = 1e6 / SPEED, DENSITY / 1000


def typed(curves, top="~A", separator=" ", depth=("DEPT.M :", DEPTH)):
    """A log from its curves' lines as they stand in the file, and their values."""
    lines, columns = zip(depth, *curves.items(), strict=True)
    rows = [separator.join(map(str, row)) for row in zip(*np.broadcast_arrays(*columns), strict=True)]
    version = ["~V", "VERS. 2.0 :", "WRAP. NO :", *["DLM. COMMA :"] * (separator == ",")]
    return "\n".join([*version, "~W", "NULL. -999.25 :", "~C", *lines, top, *rows])


PLAIN = {"DT.US/M :": SLOWNESS, "RHOB.G/C3 :": RHO}


@pytest.mark.parametrize(
    "text",
    [
        typed(
            {
                "DT2.US/M : Delta-T Shear": 1.8 * SLOWNESS,
                "DT4P.US/M : Delta-T Comp - P & Shear": SLOWNESS,
                "RHOB.G/C3 :": RHO,
            }
        ),
        typed({"DT2.US/M :": 1.8 * SLOWNESS} | PLAIN),
        typed(
            {
                "DT.US/M : S-wave slowness": 1.8 * SLOWNESS,
                "X.US/M : P-wave slowness": SLOWNESS,
                "RHOB.G/C3 :": RHO,
            }
        ),
        typed(
            {"A.US/M : Delta-T Stoneley": 2.2 * SLOWNESS, "B.US/M : Delta-T": SLOWNESS, "RHOB.G/C3 :": RHO}
        ),
        typed({"DT_MUD.US/M :": 620, "DEN.G/C3 : Mud density": 1.2, "RHO_MA.G/C3 :": 2.65} | PLAIN),
        typed(
            {
                "DT.US/M : Sonic, mud corrected": SLOWNESS,
                "Z.G/C3 : Bulk density correction": 0.1,
                "Y.G/C3 : Bulk density": RHO,
            }
        ),
        typed({"GR GAPI GAMMA RAY": 190} | PLAIN),
        typed({"LITH. :": "FINE SAND", "GR.GAPI :": 190} | PLAIN, separator=","),
        typed({"LITH. :": '"FINE SAND"', "DATE. :": "2020-01-31"} | PLAIN),
        typed(PLAIN | {"SP.MV :": -12.5}).replace(" -12.5", "-12.5"),
        typed(PLAIN, top="~A DEPTH DT RHOB", depth=("DEPT ..1IN :", DEPTH / 0.00254)),
        typed({"DT.мкс/м :": SLOWNESS, "RHOB.г/см3 :": RHO}, depth=("DEPT.м :", DEPTH)),
    ],
    ids=range(12),
)
def test_the_compressional_and_the_bulk_curve_are_found_in_their_own_columns(text):
    table = read_table(text.encode("cp1251"), "w.las")
    assert long_wave_speed(table) == pytest.approx(backus())
    assert table.rows[0][::2] == pytest.approx((1, DENSITY[:4].mean()))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (typed({"DT.US/M : Shear": SLOWNESS, "RHOB.G/C3 :": RHO}), "no sonic curve of the compressional"),
        (typed({"DT_X.US/M :": 1.8 * SLOWNESS} | PLAIN), 'as in "speed: DT"'),
        (typed(PLAIN | {"DTS.US/M :": 500}, top="~A DEPT DTS RHOB DT"), 'line 11: it has "DT" in column 4'),
        (typed({"LITH. :": "FINE SAND"} | PLAIN), "line 12: the row has 5 values"),
        (typed({"# GR.GAPI :": 190} | PLAIN), "line 12: the row has 4 values"),
    ],
    ids=range(5),
)
def test_a_doubt_about_the_columns_is_named(text, words):
    with pytest.raises(SettingsError, match=words):
        read(text)


def test_a_stuck_tool_is_named_and_left_out_but_a_blocky_model_is_not():
    text = typed(PLAIN | {"DT.US/M :": np.where(np.arange(400) < 150, 190, SLOWNESS)})
    table = read(text)
    assert long_wave_speed(table) == pytest.approx(backus(slice(150, None)))
    assert "stuck tool does, in 150 rows from 1000 to 1037.25 m" in " ".join(table.notes)
    assert "bar.depth keeps them" in " ".join(read(text, depth=(1020, 1050)).notes)
    blocky = np.repeat(SLOWNESS[:22], [100, 100] + [10] * 20)
    assert read(typed({"DT.US/M :": blocky, "RHOB.G/C3 :": 2.4})).log.stretch == (1000, 1099.75)


def test_steps_that_scatter_are_no_gaps_but_a_jump_among_them_is():
    depth = 1000 + np.cumsum(np.random.default_rng(1).uniform(0.02, 0.4, 400))
    assert read(typed(PLAIN, depth=("DEPT.M :", depth))).log.stretch == (depth[0], depth[-1])
    depth[100:] += 3
    assert read(typed(PLAIN, depth=("DEPT.M :", depth))).log.stretch == (depth[100], depth[-1])


def test_the_user_can_name_the_curves():
    table = read(las(sonic=("Q", SPEED, ""), density=None), columns="speed: Q (m/s); density: none")
    assert long_wave_speed(table) == pytest.approx(np.mean(SPEED**-2) ** -0.5)


def test_the_backus_speed_holds_until_dispersion_has_turned_the_phase_by_a_tenth():
    cells, ratio = 1000, 0.8
    bar = Bar(np.full(2 * cells, 0.5), np.tile([1, ratio**2], cells), np.ones(2 * cells))
    speed, omega = np.mean(1 / bar.modulus) ** -0.5, np.linspace(0.01, 1, 5000)
    first, second = 0.5 * omega, 0.5 * omega / ratio
    k = np.arccos(np.cos(first) * np.cos(second) - (ratio + 1 / ratio) / 2 * np.sin(first) * np.sin(second))
    exact = omega[np.argmax((k - omega / speed) * cells > 0.1)] / (2 * np.pi)
    assert highest_frequencies(bar, np.array([np.inf]))[0] == pytest.approx(exact, rel=0.06)


def test_the_example_log_has_a_gap_and_spikes_and_longer_averages_hold_for_lower_frequencies():
    table = read_table(example_tables()["sonic-log.las"], "example")
    assert "Spikes replaced from their neighbours: 2 rows" in " ".join(table.notes)
    assert table.log.stretch[0] == pytest.approx(1500 + 100 * 0.1524)
    assert (np.diff(table.log.frequencies[:4]) < 0).all()


@pytest.mark.parametrize("value", ["1e308", "1e-320"])
def test_a_value_at_the_ends_of_the_floats_is_a_gap(value):
    text = las(sonic=("DT", np.where(np.arange(400) == 9, 777.0, 304800 / SPEED), "US/F"))
    assert long_wave_speed(read(text.replace("777.00000", value))) == pytest.approx(backus(slice(10, None)))


@pytest.mark.parametrize("options", [{}, {"wrap": True}])
def test_only_rows_count_towards_the_limit(options, monkeypatch):
    text = las(**options).replace("\n 1001.0", "\n\n# 1 remark\n 1001.0")
    assert "remark" in text
    monkeypatch.setattr("enor.data.tables.las_file.MAX_LOG_ROWS", 400)
    assert long_wave_speed(read(text)) == pytest.approx(backus())
    monkeypatch.setattr("enor.data.tables.las_file.MAX_LOG_ROWS", 399)
    with pytest.raises(SettingsError, match="more than the 399 rows"):
        read(text)
