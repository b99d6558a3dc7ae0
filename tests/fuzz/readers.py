"""Each reader that we wrote ourselves, with valid texts to start from."""

import math
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from enor import Settings
from enor.data.drive import read_drive
from enor.data.numeric_text import read_block
from enor.data.records import Hints
from enor.data.records.axes import measurement, placed
from enor.data.records.method import prepared
from enor.data.records.text import text_variables
from enor.data.tables import example_tables, read_table
from enor.execution import WorkerPool
from enor.settings import PARAMETERS, as_text, preset_names
from enor_app.server.host import Host
from enor_app.server.options import ServerOptions
from enor_app.session.address import address_of, read_address
from tests.references.records import lattice

_FOLDER = tempfile.TemporaryDirectory()
_LAMINATE = {"bar.layers": [[2, 210, 7800], [3, 4, 1150]], "bar.layer_units": ["mm", "GPa", "kg/m3"]}


def tables():
    return [
        *(content.decode() for name, content in example_tables().items() if name.endswith(".csv")),
        "# name  thickness  E\n        mm  GPa\nmild steel  1,5  200\nepoxy       0,5  3,5\n",
        "top (m);bottom (m);Vp (km/s);unit weight (kN/m3);tan δ\n0;1,5;2;19;0,01\n1,5;2;3;21;0,02\n",
        "property\tunit\ta\tb\nthickness\tmm\t1.5\t0.25\nE\tGPa\t200\t3.5\ndensity\tkg/m3\t7850\t1200\n",
        'id,name,ply thickness,unit,plies,E (Msi)\nA,"a, b",5,mil,8,20\nB,c,1,mm,2,1\n-,Total,2,,,\n',
    ]


def table(content, rng):
    columns = rng.choice(("", "", "", "density: none", "thickness: name (mm); Q: E"))
    assert min(map(min, read_table(content, "t", columns).rescaled())) > 0


def logs():
    rows = np.column_stack(
        [1000 + 0.2 * np.arange(40), np.random.default_rng(0).uniform(2, 3, (40, 3)) * [99, 1, 170]]
    )
    head = (
        "~V\nVERS. 2.0 :\nWRAP. NO :\nDLM. SPACE :\n~W\nSTRT.M 1000 :\nSTOP.M 1007.8 :\nNULL. -999.25 :\n"
        "~C\nDEPT.M : Depth\nDT.US/M : Compressional\nRHOB.G/C3 :\nDT2.US/M : Shear\n~A DEPT DT RHOB DT2\n"
    )
    forms = (
        (head, "%.2f %.2f %.3f %.2f"),
        (head.replace("NO", "YES"), "%.2f\n%.2f %.3f %.2f"),
        (head.replace("SPACE", "COMMA").replace("~C", "~Log_Definition"), "%.2f,%.2f,%.3f,%.2f"),
    )
    return [top + "".join(form % tuple(row) + "\n" for row in rows) for top, form in forms]


def log(content, rng):
    columns = rng.choice(("", "", "density: none", "speed: DT2 (us/m)"))
    found = read_table(content, "w", columns, rng.choice((None, None, (1001, 1005))))
    assert min(map(min, found.rescaled())) > 0


def drives():
    def rows(form):
        return "".join(form.format(i=i, t=2.5e-7 * i + 1e-3, v=math.sin(i / 3)) + "\n" for i in range(24))

    return [
        "t [µs];v [mm/s]\n0;0\n5;2,0\n10;0\n",
        rows("{v:.4f} {t:.3e}"),
        "#Recorder\naxis,A\nsecond,Volt\n" + rows("{t:.6e},{v:.4f}"),
        "Sample rate: 4 MHz\nSample,A(V),B(V)\n" + rows("{i},{v:.4f},3.3"),
        "Timestamp\tvelocity_mm_s\n" + rows("12:00:{i:02}.5\t{v:.4f}"),
    ]


def drive(content, rng):
    column, sensitivity = rng.choice((None, None, "A", "2")), rng.choice((None, "125mm/s/V", "8mV/(mm/s)"))
    found = read_drive(content, "d", column=column, sensitivity=sensitivity)
    assert 0 < found.pace < math.inf


def records():
    record = lattice(36, 90, 6, spacing=5e-4, top=2e6).with_noise(0.002).record
    wide = pd.DataFrame(
        record.values,
        pd.Index(1e6 * record["time"].values, name="time (us)"),
        [f"{1e3 * x:g} mm" for x in record["x"].values],
    )
    few = wide.iloc[:, 4:20:5]
    options = {"float_format": "%.4f"}
    return [
        wide.to_csv(**options),
        wide.to_csv(sep=" ", header=False, index=False, **options),
        "Scan 7\n\n" + few.to_csv(sep=";", decimal=",", **options),
        "Sample Interval,1e-6\n" + few.reset_index(drop=True).to_csv(**options),
        record[:, 4:20:5].to_dataframe("v").to_csv(),
    ]


def record(content, rng):
    """`read_record` calls any error damage, which would hide ours, so its steps are taken here."""
    hints = rng.choice(
        (Hints(), Hints(), Hints(dx="1mm", dt="1us"), Hints(dx="1", dt="1", time_axis="columns"))
    )
    with np.errstate(all="ignore"):
        block = read_block(content, "r", "")
        found = measurement("r", text_variables(block, "r", hints), hints, block.notes)
    found = placed(found, hints)
    assert 0 < found.dt < math.inf and np.isfinite(found.positions).all()
    if rng.random() < 0.03:  # it takes far longer than the reading
        prepared([found], hints)


def settings_files():
    (Path(_FOLDER.name) / "t.csv").write_bytes(example_tables()["steel-epoxy.csv"])
    return [
        *(Settings(preset=name).to_toml() for name in preset_names()),
        Settings(_LAMINATE | {"bar.microstructure": "table"}).to_toml(),
        '[bar]\ntable = "t.csv"\nlength = "250 mm"\ntolerance = 0.1\n[model]\nl_gp = "3mm"\n',
        'bar.microstructure = "random"\nbar.disorder = 0.5\nbar.q1 = 50\nprediction.packets = [1, 2]\n',
    ]


def settings_file(content, rng):
    path = Path(_FOLDER.name) / "settings.toml"
    path.write_bytes(content)
    Settings.from_file(path).to_toml()


def addresses():
    every = [f"{key}={as_text(each.default)}" for key, each in PARAMETERS.items() if as_text(each.default)]
    return [
        *("?" + "&".join(every[start::9]) for start in range(9)),
        "?preset=quick&model.l_gp=2.5&bar.microstructure=random&bar.disorder=0.5&tab=Waves&theme=dark&lesson=1",
        "?input=sonic-log.las&bar.depth=1520,1600&run=abc&sweep=def",
        "?input=steel-epoxy.csv&bar.length=250mm&model.l_gp=3mm&bar.columns=density:none",
        "?bar.microstructure=table&"
        + "&".join(f"{key}={as_text(value)}" for key, value in _LAMINATE.items()),
    ]


def address(content, rng):
    address_of(read_address(_host(), content.decode(errors="replace"))[0])


@cache
def _host():
    return Host(ServerOptions(Path(_FOLDER.name) / "runs"), WorkerPool(1))


READERS = {
    "tables": (tables, table),
    "logs": (logs, log),
    "drives": (drives, drive),
    "records": (records, record),
    "settings": (settings_files, settings_file),
    "address": (addresses, address),
}
