"""The files of instruments: SEG-2, SEG-Y, Seismic Unix, TDMS and WAV. Each shot becomes a list of variables."""

import importlib
import io
import struct
from functools import partial
from itertools import groupby
from typing import IO, Any

import numpy as np
from scipy.io import wavfile

from enor.data.records.axes import POSITION, SOURCE, TIME, Variable
from enor.data.sizes import require_size
from enor.errors import SettingsError
from enor.support.arrays import Array

Shots = list[list[Variable]]

_TRACE_HEADER, _SEGY_HEADERS = 240, 3600
_SEGY_FIRST_LINES = tuple(text.encode(code) for text in ("C 1 ", "C01 ") for code in ("ascii", "cp500"))
_SEGY_SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4, 8: 1}
_SEG2_UNITS = {"METERS": "m", "FEET": "ft", "INCHES": "in", "CENTIMETERS": "cm"}
_OFF_THE_LINE = 0.03  # of its length
_OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"


def field_shots(stream: IO[bytes], head: bytes, size: int, source: str, has_positions: bool) -> Shots | None:
    """Return None for a file of another format. With `has_positions`, those in its headers are not needed."""
    if head[:2] in (b"\x55\x3a", b"\x3a\x55") and b"\0" in head[:32]:
        return [_seg2(stream, source, has_positions)]
    if head.startswith(b"TDSm"):
        return [_tdms(stream, source)]
    if head[:4] in (b"RIFF", b"RIFX", b"RF64") and head[8:12] == b"WAVE":
        return [_wav(stream, head, size)]
    if layout := _trace_layout(head, size):
        return _seismic(stream, *layout, source, has_positions)
    return None


def _library(name: str, what: str, source: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise SettingsError(
            f"{source} is {what}, which needs more readers. Install them with: pip install 'enor[field]'"
        ) from None


def _seg2(stream: IO[bytes], source: str, has_positions: bool) -> list[Variable]:
    traces = _library("obspy", "SEG-2", source).read(stream, format="SEG2")
    headers = [trace.stats.seg2 for trace in traces]
    variables = _sampled([t.data * t.stats.calib for t in traces], [t.stats.delta for t in traces], source)
    places = [
        np.array([np.resize([*map(float, each[key].split()), 0], 2) for each in headers])
        for key in ("RECEIVER_LOCATION", "SOURCE_LOCATION")
        if all(key in each for each in headers)
    ]
    if has_positions or "RECEIVER_LOCATION" not in headers[0]:
        return variables
    unit = _SEG2_UNITS.get(headers[0].get("UNITS", "").upper(), "m")
    return variables + _geometry(places[0], places[1][0] if len(places) > 1 else None, unit, source)


def _trace_layout(head: bytes, size: int) -> tuple[str, str] | None:
    """Return the format and the byte order of a file whose header fits SEG-Y or Seismic Unix. Neither has a mark."""
    if size < _SEGY_HEADERS and head.startswith(_SEGY_FIRST_LINES):
        raise EOFError
    for order in "><":
        if len(head) >= _SEGY_HEADERS:
            samples, _, code = struct.unpack_from(f"{order}3H", head, 3220)
            if samples and code in _SEGY_SAMPLE_BYTES:
                if (size - _SEGY_HEADERS) % (_TRACE_HEADER + samples * _SEGY_SAMPLE_BYTES[code]):
                    raise EOFError
                return "SEGY", order
    for order in "<>":
        if len(head) >= _TRACE_HEADER and head[:_TRACE_HEADER].count(0) > 120:
            samples, step = struct.unpack_from(f"{order}2H", head, 114)
            if samples and step and size % (_TRACE_HEADER + 4 * samples) == 0:
                return "SU", order
    return None


def _seismic(stream: IO[bytes], format_: str, order: str, source: str, has_positions: bool) -> Shots:
    what = "SEG-Y" if format_ == "SEGY" else "Seismic Unix"
    traces = _library("obspy", what, source).read(stream, format=format_, byteorder=order)
    binary = getattr(traces, "stats", {}).get("binary_file_header", {})
    unit = "ft" if binary.get("measurement_system") == 2 else "m"

    def header(trace: Any) -> Any:
        return trace.stats[format_.lower()].trace_header

    def step(trace: Any) -> float:
        return 1e-6 * (
            header(trace).sample_interval_in_ms_for_this_trace
            or binary.get("sample_interval_in_microseconds", 0)
        )

    def place(trace: Any, whose: str) -> tuple[float, ...]:
        scalar = header(trace).scalar_to_be_applied_to_all_coordinates
        factor = 1 / -scalar if scalar < 0 else scalar or 1
        return tuple(factor * header(trace)[f"{whose}_coordinate_{axis}"] for axis in "xy")

    shots = []
    for _, group in groupby(
        traces, lambda trace: (header(trace).original_field_record_number, place(trace, "source"))
    ):
        shot = list(group)
        variables = _sampled([trace.data for trace in shot], list(map(step, shot)), source)
        sensors, origin = (
            np.array([place(trace, "group") for trace in shot]),
            np.array(place(shot[0], "source")),
        )
        if not np.ptp(sensors, axis=0).any():
            sensors, origin = np.array([(header(trace)[_OFFSET], 0.0) for trace in shot]), np.zeros(2)
        shots.append(variables + ([] if has_positions else _geometry(sensors, origin, unit, source)))
    return shots


def _geometry(sensors: Array, origin: Array | None, unit: str, source: str) -> list[Variable]:
    """Return the places along the line, from coordinates on a map. Headers that are all alike give none."""
    if not np.ptp(sensors, axis=0).any():
        return []
    along = np.linalg.svd(sensors - sensors.mean(axis=0), full_matrices=False)[2][0]
    along *= np.sign(along[np.abs(along).argmax()])
    points = sensors if origin is None else np.vstack([sensors, origin])
    if np.ptp(points @ [-along[1], along[0]]) > _OFF_THE_LINE * np.ptp(sensors @ along):
        raise SettingsError(
            f"{source}: by its headers, the sensors and the source are not on one line. Set data.positions to "
            "each sensor's distance from the source, and data.source to 0."
        )
    found = [_variable(POSITION, np.round(sensors @ along, 6), unit)]
    return found if origin is None else [*found, _variable(SOURCE, np.round(origin @ along, 6), unit)]


def _tdms(stream: IO[bytes], source: str) -> list[Variable]:
    with _library("nptdms", "TDMS", source).TdmsFile.open(io.BytesIO(stream.read())) as file:
        if file.file_status.incomplete_final_segment:
            raise EOFError
        variables = []
        for group in file.groups():
            channels = [each for each in group.channels() if len(each) and each.dtype.kind in "fiu"]
            clocks = [each for each in channels if each.name.lower() in ("t", "time")]
            if channels := [each for each in channels if each not in clocks]:
                require_size(source, (sum(map(len, channels)),))
                steps = [each.properties.get("wf_increment", 0.0) for each in channels]
                own = _sampled([each[:] for each in channels], steps, source, f"{group.name}/", group.name)
                units = (each.properties.get("unit_string", "s") for each in clocks)
                variables += own + [_variable(f"{group.name}/time", each[:], next(units)) for each in clocks]
    if not variables:
        raise EOFError
    return variables


def _wav(stream: IO[bytes], head: bytes, size: int) -> list[Variable]:
    if head.startswith(b"RIFF") and size < struct.unpack_from("<I", head, 4)[0] < 2**32 - 1:
        raise EOFError
    rate, u = wavfile.read(stream)
    return _sampled(list(u.reshape(len(u), -1).T), [1 / rate], "")


def _sampled(
    traces: list[Array], steps: list[float], source: str, group: str = "", name: str = "traces"
) -> list[Variable]:
    if len({len(trace) for trace in traces}) > 1 or len(set(steps)) > 1:
        raise SettingsError(
            f"{source}: its channels differ in their length or their time step. It may be cut short."
        )
    u = np.column_stack(traces)
    found = [Variable(group + name, u.shape, partial(np.asarray, u), "", (TIME, POSITION))]
    return [*found, _variable(f"{group}dt", np.array(steps[0]), "s")] if steps[0] > 0 else found


def _variable(name: str, values: Array, unit: str) -> Variable:
    return Variable(name, np.shape(values), partial(np.asarray, values), unit)
