import datetime
import os
import re

import pytest

from enor.data.tables import MAX_LAYERS, MAX_TABLE_BYTES, LayerTable, read_table, read_table_file
from enor.errors import SettingsError
from tests.data.tables.forms import archive, edited, parts, strict, workbook

TRUTH = LayerTable(((1.5, 200, 7850), (0.25, 3.5, 1200)), ("mm", "GPa", "kg/m3"))
HEADER = ["thickness (mm)", "E (GPa)", "rho (kg/m3)"]
SHEET = [HEADER, [1.5, 200, 7850], [0.25, 3.5, 1200]]
TOP = ",".join(HEADER) + "\n"
BODY = "1.5,200,7850\n0.25,3.5,1200\n"
FORMULA = workbook([HEADER, [1.5, "=2*100", 7850], SHEET[2]])


def read(content):
    return read_table(content.encode() if isinstance(content, str) else content, "t.csv")


def short(value):
    return value[:30] if isinstance(value, str) else "bytes"


@pytest.mark.parametrize(
    "content",
    [
        "thickness_mm,E_GPa,density_kg_m3\n" + BODY,
        'Layer thickness in mm,"Young\'s modulus, E / GPa",ρ [kg·m⁻³]\n' + BODY,
        '"thickness\n(mm)",E (GPa),rho (kg/m^3)\n' + BODY,
        "Thickness, modulus, density\n" + TOP + "# thickness, modulus\n" + BODY,
        "Thickness and modulus of the layers\n# " + TOP + BODY,
        '"An unclosed title\n' + TOP + '# a,"b\n' + BODY + "\nSource: a handbook, page five\n",
        "#," + TOP + "1,1.5,200,7850\n2,0.25,3.5,1200\n",
        TOP + "1.5,2.0D+02,7850 # steel\n.25,+3.5,1200.\n",
        TOP + '1.5,200,"7,850"\n0.25,3.5,"1,200.0"\n',
        TOP + "1.500,200.000,7850\n0.250,3.500,1'200\n",
        "sep=;\n" + TOP.replace(",", ";") + "1,500;200;7.850\n0,25;3,5;1\u202f200\n",
        TOP.strip() + ",thickness tolerance,note\n1.5,200,7850,1,mean of 3\n0.25,3.5,1200,1",
        "#\tthickness (mm)\tE (GPa)\trho (kg/m3)\n1.5\t\t200\t7850\n0.25\t\t3.5\t1200\n",
        "layer thickness (mm) Young's modulus (GPa) rho kg/m3\n1.5 200 7850\n0.25 3.5 1200\n",
        "layer thickness (mm) E (GPa) rho (kg m-3)\n1 1.5 200 7850\n2 0.25 3.5 1200\n",
        "name thickness E rho\nmm GPa kg/m3\nsteel 1.5 200 7850\nepoxy 0.25 3.5 1200\n",
        "name        thickness  E    rho    note\n"
        "            mm         GPa  kg/m3\n"
        "----------  ---------  ---  -----  ----\n"
        "mild steel  1.5        200  7850\n"
        "            0.25       3.5  1200   cured 2 h\n",
        "| thickness (mm) | E (GPa) | rho (kg/m3) |\n|---|---|---|\n|1.5|200|7850|\n|.25|3.5|1200|",
        (TOP.replace("m3", "m³") + BODY).encode("cp850"),
        (TOP.replace("E", "Young’s modulus") + BODY).encode("mac-roman"),
        "h [mm],Tensile modulus [GPa],bulk density [kg/m3]\n" + BODY,
        "t (mm) Es (GPa) RHOB (kg/m3)\n1.5 200 7850\n0.25 3.5 1200\n",
        "e,thickness,unit,E1,unit,rho,unit\n0.5,1.5,mm,200,GPa,7850,kg/m3\n0.6,250,µm,3500,MPa,1.2,g/cc\n".replace(
            "e,t", "void ratio,t", 1
        ),
        "thickness (mm),e,Young's modulus (GPa),rho (kg/m3)\n1.5,0.5,200,7850\n0.25,0.6,3.5,1200\n",
        "name," + TOP + "a,1.5,200,7850\nSubtotal,1.5,,\nb,0.25,3.5,1200\nSum / mean,1.75,172,6900\n",
        "no. of plies,thickness per ply (mm),E (GPa),rho (kg/m3)\n12,0.125,200,7850\n1,0.25,3.5,1200\n",
        "from (mm),to (mm),E (GPa),rho (kg/m3)\n-1,0.5,200,7850\n0.5,0.75,3.5,1200\n",
        "A title\nproperty;unit;a;b\nthickness;mm;1,5;0,25\nE;GPa;200;3,5\ndensity;kg/m3;7850;1200\n",
        "Height (mm),E (GPa),rho (kg/m3)\n" + BODY,
        "t (mm),E (GPa),rho (kg/m3),width (mm)\n" + BODY.replace("\n", ",25\n"),
        "id,name," + TOP + "A,steel,1.5,200,7850\nB,epoxy,0.25,3.5,1200\n-,Total,1.75,,\n",
        "id," + TOP.strip() + ",note\nA,1.5,200,7850,\nB,0.25,3.5,1200,total\nAB,1.75,90,6900,Total\n",
        ("Толщина (мм),E (ГПа),rho (кг/м3)\n" + BODY).encode("cp1251"),
        workbook([[each.replace(" ", "_x000D_\n") for each in HEADER], *SHEET[1:]]),
        strict(workbook(SHEET)),
        workbook(list(zip(*SHEET, strict=True))),
        workbook([["About"]], [["Title"], [], *([None, None, *row] for row in SHEET)]),
        workbook([HEADER, ["1,5", " 200 ", "7.850"], [0.25, 3.5, 1200]]),
        edited(FORMULA, (b"<v />", b"<v>200</v>")),
        edited(workbook(SHEET), (b"A1:C3", b"A1:XFD1048576")),
        edited(workbook(SHEET), (b"A1:C3", b"A1:B2")),
    ],
    ids=short,
)
def test_forms(content):
    assert read(content) == TRUTH


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_points_alone_are_decimal(separator):
    table = read("thickness,E\n1.200,3.000\n".replace(",", separator))
    assert table == LayerTable(((1.2, 3.0, 1.0),))


@pytest.mark.parametrize(
    ("content", "si"),
    [
        ("thickness (km),E (10^6 psi),specific gravity\n2,1,3\n", (2000, 6894.757e6, 3000)),
        ("thickness (Å),E (×10³ kN/cm²),rho (10^3 kg m-3)\n2,1,3\n", (2e-10, 1e10, 3000)),
        ("thickness (mm),E (Mbar),density (Mg m-3)\n2,1,3\n", (0.002, 1e11, 3000)),
        ('thickness ("),E (daN/mm2),density (ton/mm3)\n2,1,3e-9\n', (0.0508, 1e7, 3000)),
        ("thickness [''],E (hPa),Unit weight (kN/m³)\n2,1,19.6133\n", (0.0508, 100, 2000)),
        ("thickness,Vp,γ (kN/m3)\n″,ms-1,\n2,100,19.6133\n", (0.0508, 2e7, 2000)),
        ("thickness (yd),Vp (km/s),rho (g/cc)\n1,2,3\n", (0.9144, 1.2e10, 3000)),
        (
            "depth (ft),velocity (ft/s),density (lb/ft3)\n10,1e4,100\n10.5,1e4,100\n",
            (0.1524, 1.488164e10, 1601.846),
        ),
    ],
)
def test_other_quantities_and_units(content, si):
    scales = read(content).scales()
    assert [0.2 * scales["length"].value, scales["modulus"].value, scales["density"].value] == pytest.approx(
        si
    )


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("thickness: A (mm); modulus = b, density: none", LayerTable(((1, 2, 1),), ("mm", "GPa", ""))),
        ("thickness: c; speed: A; density: rho", LayerTable(((3, 4, 4),))),
    ],
)
def test_the_user_can_set_the_columns(columns, expected):
    assert read_table(b"A,B (GPa),C,rho\n1,2,3,4\n", "t", columns) == expected


@pytest.mark.parametrize(("columns", "message"), [("width: A", "must give"), ("density: Z", 'names "Z"')])
def test_a_wrong_choice_of_columns_is_named(columns, message):
    with pytest.raises(SettingsError, match=message):
        read_table(b"thickness,E\n1,2\n", "t", columns)


def test_unknown_headings_are_asked_about_by_their_units_and_the_answer_reads_them():
    content = ("Paksuus (mm),kimmokerroin_GPa,Tiheys [kg/m3]\n" + BODY).encode()
    with pytest.raises(SettingsError, match="may be the thickness") as error:
        read(content)
    assert read_table(content, "t", str(error.value).split('"')[-2]) == TRUTH


def test_a_workbooks_own_numbers_are_never_thousands():
    assert read(workbook([["thickness", "E"], [1.125, "0,5"]])).rows == ((1.125, 0.5, 1.0),)


def test_notes_say_how_the_file_was_read():
    assert read("Title\nname;thickness (µm);E\na;0,5;1.200\n".encode("cp1252")).notes == (
        "Read as Windows-1252 text, separated by semicolons.",
        "The header is in row 2.",
        "Numbers have decimal commas.",
        '"1.200" in row 3 was read as 1200.',
        '"thickness (µm)" is the thickness, in um. "E" is the modulus, with no unit.',
        'Ignored columns: "name".',
        "There is no density column, so all layers have the same density.",
    )


@pytest.mark.parametrize("value", ["nan", "inf", "0", "-1", "1e999", "1e-40", "1_0", "10³", "1.2."])
def test_a_bad_value_is_refused_by_row_and_column(value):
    with pytest.raises(SettingsError) as error:
        read(f"Title\n\nthickness,E [GPa]\n1,2\n1,{value}\n")
    assert str(error.value).startswith(f't.csv, row 5, column "E [GPa]": "{value}" is ')
    assert "positive number" in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("1,2\n3,4\n", "no header"),
        ("thickness,stiffness\n1,2\n", 'row 1: no modulus column among "thickness", "stiffness"'),
        (TOP, "no layers"),
        ("thickness,E,Thickness (mm)\n1,2,3\n", "two thickness columns"),
        ("thickness (GPa),E\n1,2\n", 'column "thickness (GPa)": "GPa" is not a known unit'),
        ("thickness,E\nmm,kg\n1,2\n", 'row 2, column "E": "kg" is not a known unit'),
        (TOP + "m,GPa,\n" + BODY, "m here but mm in the header"),
        ("thickness,E,densty\n1,2,3\n", 'column "densty": this may be the density'),
        ("thickness;E\n1,200;3\n", "may mean 1.2 or 1200"),
        ("thickness;E\n1.200;3\n", "may mean 1.2 or 1200"),
        ("thickness\tE\n1,5\t2.5\n1\t1.200\n", 'row 3, column "E": "1.200" may mean'),
        ("thickness,E\n1,5,200\n", "row 2: the row has 3 cells but the header has 2"),
        ("thickness,E,note\n1,5,200,\n", "decimal commas"),
        ("id,thickness,E,nu\n1,2,3,0.3\n2,3,0.3\n", 'row 3, column "nu": the row has 3 cells'),
        ("thickness E name\n1 2 a\n2 6061\n", "row 3"),
        ("name     thickness  E\nAl 6061             70\n", 'column "thickness": the cell is emp'),
        ('thickness,E,note\n1,2,"\n3,4,"\n', "enclose another row"),
        (TOP + "1,,3\n", 'row 2, column "E (GPa)": the cell is empty'),
        (TOP + BODY + "\n2 mm,3 GPa,\n", "Units go in the heading"),
        (TOP + BODY + "\nBackup\n" + BODY, 'row 5, column "thickness (mm)": "Backup" is not'),
        (TOP + BODY + "#N/A,2,3\n", 'row 4, column "thickness (mm)"'),
        ("id,thickness,E\n1,2,3\n#2,3,4\n", "may name a layer or start a comment"),
        (TOP + BODY + "\n" + TOP + BODY, "row 5: a second header"),
        ("name,thickness,E\nTotal:,1,2\n", 'row 2: "Total:" marks a summary'),
        ("name,thickness,E\na,1,10\nb,3,2\n,4,4\n", "row 4: is this a summary?"),
        ("name,thickness,E\na,1,10\nb,3,2\nwhole plate,4,4\n", "row 4: is this a summary?"),
        ("thickness,E,gamma\n1,2,18\n2,3,20\n", 'column "gamma": this may be the density'),
        ("thickness,e,stiffness (MPa),rho\n1,0.7,9,2\n", 'this or "e" may be the modulus'),
        ("thickness,E,layer weight\nm,MPa,kN/m3\n1,2,18\n", 'column "layer weight": this may be the density'),
        ("thickness,E,layer_load_kN_m3\n1,2,18\n", "this may be the density"),
        ("thickness,E,plies\n1,2,8\n", "that of one ply, or of all?"),
        ("thickness\tE\n1\t70.000\n2\t900\n", "may mean 70 or 70000"),
        ("thickness\tE\trho (kg/m3)\n1\t70\t2.700\n", "may mean 2.7 or 2700"),
        ("top,bottom,E\n0,1,5\n1.5,2,6\n", 'row 3, column "top": this layer does not meet'),
        ("depth,E\n0,5\n1,6\n3,7\n", "not evenly spaced"),
        ("thickness,unit,E\n1,mm,5\n1,,6\n", 'row 3, column "thickness": its unit is missing'),
        ("thickness (9**9**9**9 m),E\n1,2\n", "not a known unit"),
        (TOP + BODY + "1.75,203.5,9050\n", "row 4: is this a summary?"),
        (TOP + "x" * 10_000 + ",1,1\n", 'x…" is not a number'),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "Save the table as CSV"),
        (TOP + "1," * 50_001, "100,000 characters"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"),
        (archive({"content.xml": b""}), ".ods"),
        (workbook(SHEET)[:-30], "damaged"),
        (workbook(SHEET, SHEET), 'sheets "S1" and "S2"'),
        (FORMULA, 'sheet "S1", row 2, column "E (GPa)": the cell holds a formula'),
        (workbook([HEADER, [datetime.date(2024, 5, 1), 2, 3]]), "holds a date"),
        (workbook([HEADER, [True, 2, 3]]), '"True" is not a number'),
        (edited(workbook(SHEET), (b'<row r="3"', b'<row r="2000000000"')), "1,048,576 rows"),
    ],
    ids=short,
)
def test_refusals(content, message):
    with pytest.raises(SettingsError, match=re.escape(message)) as error:
        read(content)
    assert len(str(error.value)) < 400


def test_the_limit_on_headings():
    assert len(read("thickness,E,rho" + ",note" * 997 + "\n1,2,3" + ",a" * 997).rows) == 1
    with pytest.raises(SettingsError, match="row 1: a header may have at most 1,000 headings"):
        read("thickness,E,rho" + ",note" * 998 + "\n1,2,3" + ",a" * 998)


def test_the_limit_on_layers():
    content = "thickness,E\n" + "1,2\n" * MAX_LAYERS
    assert len(read(content).rows) == MAX_LAYERS
    with pytest.raises(SettingsError, match="row 20002: a table may have at most 20,000"):
        read(content + "1,2\n")


@pytest.mark.parametrize(
    ("filler", "count", "message"), [(b" ", 50_000_001, "50 MB"), (b"<a/>", 2_000_001, "elements")]
)
def test_a_workbook_that_unpacks_too_far(filler, count, message):
    with pytest.raises(SettingsError, match=message):
        read(archive(parts(workbook(SHEET)) | {"xl/sharedStrings.xml": filler * count}))


def test_paths(tmp_path):
    (tmp_path / "table.xlsx").write_text(TOP + BODY)
    assert read_table_file(tmp_path / "table.xlsx") == TRUTH
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_TABLE_BYTES + 1)
    causes = {"large": "10 MB", "absent": "Cannot read", ".": "folder", "a\0": "Cannot read"}
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "fifo")
        causes["fifo"] = "pipe or device"
    for name, cause in causes.items():
        with pytest.raises(SettingsError, match=cause):
            read_table_file(tmp_path / name)
