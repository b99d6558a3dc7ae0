"""A drive as people and instruments save it."""

import re

import numpy as np
import pytest

from enor.data.drive import drive_from, read_drive, read_drive_file
from enor.errors import SettingsError

T = 2e-7 * np.arange(-30, 170)
V = 0.03 * np.sin(6e5 * T) * np.exp(-(((T - 1.5e-5) / 6e-6) ** 2))
VOLTS, ROWS = V / 0.05, np.arange(T.size)
PER_VOLT = {"sensitivity": "50mm/s/V"}


def saved(head, *columns, form="{:.9e}"):
    return (
        head + "".join(",".join(map(form.format, row)) + "\n" for row in zip(*columns, strict=True))
    ).encode()


SCOPE = saved(";Rate,5000000\nSample,Time(S),A(V),B(mV)\n", ROWS, T, 0 * T + 3.3, 1e3 * VOLTS)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (saved("time (s),velocity (m/s)\n", T, V), {}),
        (saved("elapsed_time_us,end_velocity_mm_s\n", 1e6 * T, 1e3 * V), {}),
        (saved("vel_mm_per_s_ch1,timeMs\n", 1e3 * V, 1e3 * T), {}),
        (saved("Time in µs,Velocity (probe 2) [ms-1]\n", 1e6 * T[::-1], V[::-1]), {}),
        (saved("t,v\nmicroseconds,inches/second\n", 1e6 * T, V / 0.0254), {}),
        (saved(",t (s),u (mm),v (mm/s)\n", ROWS, T, T, 1e3 * V), {}),
        (saved("#Recorder\n\nTime (s),Input 1 (V)\n", T, VOLTS), PER_VOLT),
        (saved("axis,A\nsecond,Volt\n", T, VOLTS), {"sensitivity": "0.05 m/s per V", "column": "a"}),
        (saved("Vertical Units,mV\nTIME (s),CH1\n", T, 1e3 * VOLTS), PER_VOLT),
        (saved("t_s,ch1\n", T, -VOLTS), {"sensitivity": "-50 (mm/s)/V"}),
        (saved("t_s,signal_mV\n", T, 1e3 * VOLTS), {"sensitivity": "20 V/(m/s)"}),
        (saved("t_s,signal (counts)\n", T, 1e6 * V), {"sensitivity": "1um/s/count"}),
        (saved("t_s,signal (mA)\n", T, 1e3 * V), {"sensitivity": "1mm/s"}),
        *((SCOPE, PER_VOLT | {"column": name}) for name in ("B", "B(mV)", "4")),
    ],
    ids=lambda value: repr(value[:30]) if isinstance(value, bytes) else "",
)
def test_every_form_gives_the_burst_in_si_on_the_files_clock(content, options):
    drive = read_drive(content, "d", **options)
    np.testing.assert_allclose([drive.times, drive.values], [T, V], rtol=1e-8)
    assert drive.has_time_unit and drive.has_value_unit


@pytest.mark.parametrize(
    "content",
    [saved("", T, V), saved("", V, T), saved("", ROWS, T, V), saved("t,v_in\n", T, V)],
    ids=range(4),
)
def test_plain_numbers_are_taken_as_given(content):
    drive = read_drive(content, "d")
    np.testing.assert_allclose([drive.times, drive.values], [T, V], rtol=1e-8)
    assert not (drive.has_time_unit or drive.has_value_unit)


def test_an_index_and_a_stated_rate_give_the_times(tmp_path):
    (tmp_path / "d.csv").write_bytes(saved("Sample rate: 5 MHz\nSample,A (V)\n", ROWS, VOLTS))
    drive = read_drive_file(tmp_path / "d.csv", column="A", **PER_VOLT)
    np.testing.assert_allclose([drive.times, drive.values], [T - T[0], V], rtol=1e-8)


@pytest.mark.parametrize(("start", "form"), [(2e-3, "{:.3e}"), (9.98e-4, "{:.3e}"), (5, "{:.6f}")])
def test_times_with_too_few_digits_are_even_again(start, form):
    rows = "".join(f"{form.format(start + t)},{v}\n" for t, v in zip(T, V, strict=True))
    drive = read_drive(rows.encode(), "d")
    # The last digit is five steps, and the line through them is found to within half a step.
    np.testing.assert_allclose(drive.times, start + T, rtol=0, atol=1e-7)
    assert "too few digits" in drive.notes[-1]


def test_uneven_times_that_are_meant_stay():
    for times in ([0, 1, 3, 4, 6], np.delete(ROWS, 50), ROWS**2):
        assert read_drive(saved("", times, np.cos(times)), "d").times == tuple(times)


def test_the_notes_name_the_units_and_an_option_without_effect():
    assert read_drive(SCOPE, "d", column="B", **PER_VOLT).notes == (
        '"Time(S)" is the time, in S.',
        '"B(mV)" is the velocity, in mV of 5e-05 m/s each.',
        'Ignored columns: "Sample", "A(V)".',
    )
    drive = read_drive(b"t,v (mm/s)\n0,0\n1,2\n", "d", **PER_VOLT)
    assert drive.values == (0, 0.002)
    assert drive.notes[-1].startswith("--sensitivity has no effect")


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        (SCOPE, {}, 'several could be the drive: "A", "B". Choose one, as in --column A'),
        (SCOPE, {"column": "C"}, '--column is "C", which is not among'),
        (SCOPE, {"column": "Time"}, "not among the signals"),
        (b"t,a,a\n0,1,2\n1,2,3\n", {"column": "a"}, "--column its number: 2 or 3"),
        (SCOPE, {"column": "A"}, "--sensitivity 125mm/s/V"),
        *(
            (f"{head}\n0,0\n1,2\n".encode(), {}, "--sensitivity")
            for head in ("t,Volt", "t,CH1_V", "t,voltage", "x,A\nsecond,Volt", "t,adc_counts")
        ),
        *(
            (SCOPE, {"column": "A", "sensitivity": text}, "--sensitivity must be a velocity")
            for text in ("125", "fast", "0mm/s/V", "125mm/V", "1e999m/s/V", "1mm/s/count")
        ),
        (b"t,a (counts)\n0,0\n1,2\n", PER_VOLT, "--sensitivity is for volts"),
        *(
            (f"t,{name}\n0,0\n1,2\n".encode(), {}, "is not one")
            for name in ("position_mm", "strain", "u_um", "a (m/s2)", "F [kN]")
        ),
        (b"t,v\n0,0\n\n1,\n2,1\n", {}, "d, line 4: the velocity is missing"),
        (b"t,v\n0,\n1,2\n2,1\n", {}, "d, line 2: the velocity is missing"),
        (b"t,v\n0,0\n,2\n2,1\n", {}, "d, line 3: the time is missing"),
        (b"t,v\n0,0\n1,1e40\n", {}, "line 3: the velocity is 1e+40"),
        (b"t,v\n0,0\n1,1e-40\n", {}, "largest velocity is 1e-40"),
        (b"t,v\n0,0\n1,1\n1,2\n3,0\n", {}, "line 4: the time does not move on"),
        (saved("", (ROWS + 1) // 2, ROWS // 2 % 2), {}, "line 3: the time does not move on"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", {}, "Save the drive as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_questions_and_refusals(content, options, words):
    with pytest.raises(SettingsError, match=re.escape(words)):
        read_drive(content, "d", **options)


def test_an_array_may_start_before_zero_but_not_hold_huge_values():
    assert drive_from([[-1, 0], [1, 2]]).times == (-1, 1)
    with pytest.raises(SettingsError, match="row 2: the velocity is 1e"):
        drive_from([[0, 0], [1, 1e40]])
