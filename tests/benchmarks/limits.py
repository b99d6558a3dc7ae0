"""Processor time and peak memory at a tenth of each stated limit, and just above it. It needs Linux.

Each file is written, and then read, in a process of its own. Records are read, and not prepared for a model.
"""

import math
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import psutil

from enor.data.drive import read_drive_file
from enor.data.records import Hints
from enor.data.records.reading import read_measurements, read_record_files
from enor.data.tables import read_table_file
from enor.errors import SettingsError
from enor.text.units import in_si
from tests.data.tables.forms import archive, edited, parts, workbook
from tests.references.records import lattice

_TOP, _ROW = "thickness (mm),E (GPa),rho (kg/m3)\n", "1.5,200,7850\n"
_SHEET = [["thickness", "E"], [1, 2]]
_HINTS = Hints(dx="1mm", dt="1us", time_axis="rows")


def _text(make):
    return lambda path, size: path.write_text(make(size))


def _book(extra):
    return lambda path, size: path.write_bytes(archive(parts(workbook(_SHEET)) | extra(size)))


def _sheet(rows):
    """Write a workbook that has these rows of XML under its one layer."""
    return lambda path, size: path.write_bytes(
        edited(workbook(_SHEET), (b"</sheetData>", rows(size) + b"</sheetData>"))
    )


def _wide_table(columns):
    return "thickness,E,rho" + "".join(f",c{i}" for i in range(columns - 3)) + "\n1" + ",1" * (columns - 1)


def _drive(size):
    return "".join(f"{i:07},{i % 9}\n" for i in range(size // 10 + 1))


def _log(rows, others=0):
    head = "~V\nWRAP. NO :\n~C\nDEPT.M :\nDT.US/M :\nRHOB.G/C3 :\n" + "GR.GAPI :\n" * others + "~A\n"
    return head + "".join(
        f"{i / 100:09.2f} {300 + i % 37} 2.{i % 7}{' 123.4567' * others}\n" for i in range(rows)
    )


def _hdf5(path, samples):
    with h5py.File(path, "w") as file:
        file.create_dataset("u", (samples // 1000 + 1, 1000), "f4", chunks=True, fillvalue=1)


def _numbers(cell, width):
    """Write so many cells, in rows of this width."""

    def write(path, cells):
        with path.open("w") as file:
            file.writelines(f"{cell}," * (width - 1) + f"{cell}\n" for _ in range(cells // width + 1))

    return write


def _long_numbers(path, size):
    _numbers("-1.234567890123e-05", 500)(path, min(size, 10**8) // 20)
    if size > 10**8 + 10**6:
        os.truncate(path, size)  # so that no disk is filled


def _scans(path, count):
    path.mkdir()
    for number in range(count):
        lattice(80, 300, 12).record.to_netcdf(path / f"{number}.nc")


def _record(path):
    with path.open("rb") as file:
        read_measurements(file, path.name, _HINTS)


def _records(path):
    read_record_files(list(map(str, path.iterdir())), Hints())


_TABLES = {
    "bytes": (10**7, _text(lambda size: _TOP + _ROW + "# a remark of 20 B.\n" * (size // 20))),
    "layers": (20_000, _text(lambda size: _TOP + _ROW * size)),
    "rows": (1_048_576, _text(lambda size: _TOP + _ROW + ",,\n" * size)),
    "characters of a line": (10**5, _text(lambda size: "a, " * (size // 3 + 1) + "\n" + _TOP + _ROW)),
    "headings": (1000, _text(_wide_table)),
    "rows above the header": (1000, _text(lambda size: "A title, of no use\n" * size + _TOP + _ROW)),
    "unpacked bytes of a workbook": (5 * 10**7, _sheet(lambda size: b" " * size)),
    "parts of a workbook": (1000, _book(lambda size: {f"{i}.xml": b"" for i in range(size)})),
    "XML elements": (2 * 10**6, _sheet(lambda size: (b"<row>" + b"<c/>" * 9 + b"</row>") * (size // 10))),
    "cells of a workbook": (10**7, _sheet(lambda size: b'<row><c r="ALL3"/></row>' * (size // 1000))),
}  # fmt: skip
_LOGS = {
    "bytes": (10**8, _text(lambda size: _log(size // 198, 20))),
    "rows": (10**6, _text(_log)),
    "curves": (2000, _text(lambda size: _log(50, size - 3))),
}
LIMITS = {
    **{f"table: {name}": (*each, read_table_file) for name, each in _TABLES.items()},
    **{f"log: {name}": (*each, read_table_file) for name, each in _LOGS.items()},
    "drive: bytes": (10**7, _text(_drive), read_drive_file),
    "record: samples in HDF5": (10**8, _hdf5, _record),
    "record: samples in text": (10**8, _numbers("0.5", 500), _record),
    "record: samples in narrow text": (10**8, _numbers("0.5", 4), _record),
    "record: bytes of text": (10**9, _long_numbers, _record),
    "record: files": (16, _scans, _records),
}  # fmt: skip


def _measure(read, path):
    import resource  # Windows has none, and the other benchmarks run there

    before, start = psutil.Process().memory_info().rss, time.process_time()
    try:
        read(path)
        refusal = ""
    except SettingsError as error:
        refusal = str(error)
    peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{time.process_time() - start:.2f} s, {max(peak - before, 0) / 1e6:.0f} MB", refusal


def _cost(name, size):
    _, write, read = LIMITS[name]
    fork = multiprocessing.get_context("fork")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "file"
        writer = fork.Process(target=write, args=(path, size))
        writer.start()
        writer.join()
        assert writer.exitcode == 0
        with ProcessPoolExecutor(1, fork) as reader:
            return reader.submit(_measure, read, path).result()


def stated_limits():
    in_si("mm", "m")  # so that no case pays for loading pint
    for name, (limit, *_) in LIMITS.items():
        tenth, refusal = _cost(name, math.ceil(limit / 10))
        assert not refusal, refusal
        above, refusal = _cost(name, limit + 1)
        assert f"{limit:,}" in refusal or f"{limit // 10**6:,} MB" in refusal, f"{name}: {refusal}"
        yield f"{name}, at most {limit:,}", f"a tenth is read in {tenth}; more is refused in {above}"
