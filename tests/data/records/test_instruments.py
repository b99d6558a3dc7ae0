"""The files of seismographs, oscilloscopes and loggers."""

import io
import sys

import numpy as np
import pytest

from enor import SettingsError
from enor.data.records import Hints
from enor.data.records.axes import placed
from enor.data.records.reading import read_measurements, read_record
from tests.data.records import instruments
from tests.data.records.instruments import text
from tests.references.sensors import gauges, pulse, soil

X, DT, SOURCE = np.array([6.0, 7.5, 10.0, 13.25]), 1e-3, 0.0
U = gauges(X, soil(220, 150, 120, 20), pulse(25, 9, 0.15), DT, 600).values.T.astype("f4")
GEOMETRY = Hints(positions="6m,7.5m,10m,13.25m", source="0m")
BINARY = {
    "SEG-2": (lambda folder: instruments.seg2(U, X, DT, SOURCE), Hints()),
    "SEG-Y": (lambda folder: instruments.segy(U, X, DT, SOURCE, folder), Hints()),
    "Seismic Unix": (lambda folder: instruments.seismic_unix(U, X, DT, SOURCE, folder), Hints()),
    "TDMS": (lambda folder: instruments.tdms(U, DT), GEOMETRY),
    "WAV": (lambda folder: instruments.wav(U, DT), GEOMETRY),
}


def seconds(i):
    return f"{DT * i - 0.1:.6e}"


TEXTS = {
    "Tektronix": text(
        "Model,MDO3024\nHorizontal Units,s,s,s,s\nSample Interval,0.001,0.001,0.001,0.001\n"
        "Record Length,600,600,600,600\n\nTIME,CH1,CH2,CH3,CH4\n",
        seconds,
        U,
    ),
    "Keysight": text("x-axis,1,2,3,4\nsecond,Volt,Volt,Volt,Volt\n", seconds, U),
    "PicoScope": text("Time,Channel A,Channel B,Channel C,Channel D\n(ms),(V),(V),(V),(V)\n\n", str, U),
    "Rigol": text(
        "X,CH1,CH2,CH3,CH4,Start,Increment,\nSequence,Volt,Volt,Volt,Volt,-1.0e-01,1.0e-03\n", str, U, end=","
    ),
    "LabVIEW": text(
        "LabVIEW Measurement\t\nSeparator\tTab\n***End_of_Header***\t\n\nChannels\t4\n"
        "Delta_X\t0.001\t0.001\t0.001\t0.001\n***End_of_Header***\nX_Value\tV_0\tV_1\tV_2\tV_3\tComment\n",
        seconds,
        U,
        "\t",
    ),
    "a rate and an index": text("Sample rate: 1 kHz\nSample,a,b,c,d\n", str, U),
    "an index at the end": b"Sample rate: 1 kHz\na,b,c,d,\n"
    + "".join(f"{','.join(map(str, row))},{i}\n" for i, row in enumerate(U)).encode(),
    "a clock past midnight": text(
        "Timestamp,a,b,c,d\n",
        lambda i: f"2024-05-01 23:59:59.{700 + i}" if i < 300 else f"2024-05-02 00:00:00.{i - 300:03}",
        U,
    ),
}


def read(content, hints):
    (found,) = read_measurements(io.BytesIO(content), "shot", hints)
    return placed(found, hints)


def assert_is_the_record(found):
    np.testing.assert_allclose(found.u, U, rtol=1e-6)
    np.testing.assert_allclose(found.positions, X)
    assert (found.dt, found.source_x, found.is_si) == (pytest.approx(DT), SOURCE, True)


@pytest.mark.parametrize("name", TEXTS)
def test_an_instruments_text_is_read(name):
    assert_is_the_record(read(TEXTS[name], GEOMETRY))


@pytest.mark.parametrize("name", BINARY)
def test_a_binary_format_is_read_with_its_geometry(name, tmp_path):
    write, hints = BINARY[name]
    assert_is_the_record(read(write(tmp_path), hints))


@pytest.mark.slow
def test_every_format_gives_the_same_wave(tmp_path):
    files = [(write(tmp_path), hints) for write, hints in BINARY.values()] + [(TEXTS["Keysight"], GEOMETRY)]
    first, *others = (read_record([("shot", content)], hints) for content, hints in files)
    for each in others:
        np.testing.assert_allclose(each.k, first.k, rtol=1e-5)
        assert each.scales[:2] == pytest.approx(first.scales[:2], rel=1e-5)


@pytest.mark.parametrize("name", BINARY)
@pytest.mark.parametrize("share", [0.02, 0.6, 0.97])
def test_a_file_that_is_cut_short_is_refused(name, share, tmp_path):
    write, hints = BINARY[name]
    content = write(tmp_path)
    with pytest.raises(SettingsError, match="cut short"):
        read(content[: int(share * len(content))], hints)


def test_feet_are_converted():
    np.testing.assert_allclose(read(instruments.seg2(U, X, DT, 0, "FEET"), Hints()).positions, 0.3048 * X)


def test_sensors_off_one_line_are_refused_until_their_places_are_given(tmp_path):
    content = instruments.segy(U, X, DT, SOURCE, tmp_path, y=[0, 3, -3, 0])
    with pytest.raises(SettingsError, match="not on one line"):
        read(content, Hints())
    assert_is_the_record(read(content, GEOMETRY))


def test_headers_without_places_ask_for_them(tmp_path):
    with pytest.raises(SettingsError, match=r"data\.positions"):
        read(instruments.segy(U, 0 * X, DT, SOURCE, tmp_path), Hints())


def test_too_few_places_are_refused():
    with pytest.raises(SettingsError, match=r"data\.positions.* 3 .* 4 "):
        read(instruments.wav(U, DT), Hints(positions="1m,2m,3m"))


def test_a_file_for_each_channel_is_one_record():
    files = [(f"ch{i}.csv", text("time (s),volt\n", seconds, U[:, [i]])) for i in range(4)]
    assert_is_the_record(read_record(files, GEOMETRY).original[0])


@pytest.mark.parametrize(("name", "library"), [("SEG-2", "obspy"), ("TDMS", "nptdms")])
def test_a_missing_reader_names_the_extra(name, library, monkeypatch, tmp_path):
    write, hints = BINARY[name]
    content = write(tmp_path)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(SettingsError, match=r"enor\[field\]"):
        read(content, hints)
