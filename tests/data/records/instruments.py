"""One record as instruments save it. SEG-Y comes from segyio, which the product does not use."""

import io
import struct

import numpy as np
import segyio
from nptdms import ChannelObject, TdmsWriter
from scipy.io import wavfile


def _seg2_strings(**fields):
    texts = [f"{name} {value}".encode() + b"\0" for name, value in fields.items()]
    block = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts) + b"\0\0"
    return block + b"\0" * (-len(block) % 4)


def seg2(u, x, dt, source, unit="METERS"):
    """By the standard (Pullan 1990). `u` has the shape (times, channels)."""
    count = u.shape[1]
    head = struct.pack("<4H6B18x", 0x3A55, 1, 4 * count, count, 1, 0, 0, 1, 10, 0)
    about = _seg2_strings(ACQUISITION_DATE="1/Jan/2020", ACQUISITION_TIME="00:00:00", UNITS=unit)
    traces = []
    for trace, place in zip(u.T, x, strict=True):
        strings = _seg2_strings(SAMPLE_INTERVAL=dt, RECEIVER_LOCATION=place, SOURCE_LOCATION=source)
        start = struct.pack("<2H2IB19x", 0x4422, 32 + len(strings), 4 * len(u), len(u), 4)
        traces.append(start + strings + trace.astype("<f4").tobytes())
    pointers = len(head) + 4 * count + len(about) + np.cumsum([0, *map(len, traces[:-1])])
    return head + pointers.astype("<u4").tobytes() + about + b"".join(traces)


def segy(u, x, dt, source, folder, y=None):
    path, spec = folder / "shot.sgy", segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, 1e3 * dt * np.arange(len(u)), u.shape[1]
    with segyio.create(path, spec) as file:
        for i, trace in enumerate(u.T):
            file.trace[i] = np.ascontiguousarray(trace, "f4")
            file.header[i] = {
                segyio.su.ns: len(u),
                segyio.su.dt: round(1e6 * dt),
                segyio.su.scalco: -100,
                segyio.su.sx: round(100 * source),
                segyio.su.gx: round(100 * x[i]),
                segyio.su.gy: 0 if y is None else round(100 * y[i]),
            }
    return path.read_bytes()


def seismic_unix(u, x, dt, source, folder):
    """It is SEG-Y without the file's own headers."""
    return segy(u, x, dt, source, folder)[3600:]


def tdms(u, dt):
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        writer.write_segment(
            [
                ChannelObject("shot", f"ai{i}", trace.copy(), {"wf_increment": dt})
                for i, trace in enumerate(u.T)
            ]
        )
    return file.getvalue()


def wav(u, dt):
    file = io.BytesIO()
    wavfile.write(file, round(1 / dt), np.ascontiguousarray(u, "f4"))
    return file.getvalue()


def text(top, first, u, separator=",", end=""):
    """`first` gives the first cell of each row, by the row's number."""
    rows = (separator.join([first(i), *map(repr, row.tolist())]) + end for i, row in enumerate(u))
    return (top + "\n".join(rows) + "\n").encode()
