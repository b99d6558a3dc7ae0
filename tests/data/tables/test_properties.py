import contextlib
import csv
import io
import unicodedata
from decimal import Decimal

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from enor.data.tables import LayerTable, example_tables, read_table
from enor.errors import SettingsError
from tests.data.tables.forms import archive, parts, workbook


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


# Two decimals, so that no number can be taken for thousands.
VALUES = st.integers(1, 10**7).map(lambda n: Decimal(n).scaleb(-2))
LAYERS = st.lists(st.tuples(VALUES, VALUES, VALUES), min_size=1, max_size=5)
NAMES = (
    ["thickness", "Layer thickness"],
    ["modulus", "E", "Young's modulus", "Young’s modulus"],
    ["density", "rho"],
)
UNITS = ("µm", "GPa", "kg/m³")
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@st.composite
def saved(draw, layers):
    """The layers as a file, with an independent choice for each habit."""

    def pick(*options):
        return draw(st.sampled_from(options))

    separator = pick(",", ";", "\t", " ", "aligned", "xlsx")
    spaced = separator in (" ", "aligned")
    case, brackets = pick(str, str.upper, str.lower), pick("({})", "[{}]")
    names = [case(pick(*options)) for options in NAMES]
    units = [brackets.format(unit) for unit in UNITS]
    rows = pick([names, units], [[f"{n} {u}" for n, u in zip(names, units, strict=True)]])
    heads = len(rows)

    style, marks = pick("f", ",f"), pick(".,", ",.", ",\xa0" if not spaced else ".'")
    written = str.maketrans(".,", marks)
    as_numbers = separator == "xlsx" and pick(True, False)
    for layer in layers:
        rows.append([float(v) if as_numbers else f"{v:{style}}".translate(written) for v in layer])
    if pick(True, False):
        remarks = ["résine", "6061"]
        remarks += [] if separator == " " else ["mild steel"]
        remarks += [] if spaced else ['5" plate, rolled; cut', "two\nlines", ""]
        extra = ["material", ""][:heads] + [pick(*remarks) for _ in layers]
        rows = [[*row, cell] for row, cell in zip(rows, extra, strict=True)]
    order = draw(st.permutations(range(len(rows[0]))))
    rows = [[row[i] for i in order] for row in rows]
    title = pick([], [["Laminate 7, as measured"], []], [["# thickness and modulus"]])

    if separator == "xlsx":
        margin = pick([], [None, None])
        return workbook(*pick([], [[["Notes"]]]), title + [margin + row for row in rows])

    trailing = pick([], ["", ""])
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL)

    def line(cells):
        if spaced:
            return " ".join(cell.ljust(26 if separator == "aligned" else 0) for cell in cells)
        file = io.StringIO()
        csv.writer(file, delimiter=separator, quoting=quoting).writerow(cells + trailing)
        return file.getvalue().removesuffix("\r\n")

    lines = [line(row) for row in rows]
    lines[0] = pick("", "#", "# ") + lines[0]
    lines.insert(draw(st.integers(heads, len(lines))), pick("", "# it's 5\", or 6", line(["", ""])))
    declared = pick([], [f"sep={separator}"]) if not spaced else []
    text = "\n".join(declared + [line(row) for row in title] + lines) + pick("", "\n")
    text = text.replace("\n", pick("\n", "\r\n", "\r"))
    encoding = pick(*ENCODINGS)
    if encoding != "cp1252":
        text = unicodedata.normalize(pick("NFC", "NFD", "NFKD"), text)
    return text.encode(encoding)


@seeded(200)
@given(LAYERS, st.data())
def test_every_form_gives_the_same_table(layers, data):
    rows = tuple(tuple(map(float, layer)) for layer in layers)
    assert read_table(data.draw(saved(layers)), "t") == LayerTable(rows, ("um", "GPa", "kg/m3"))


@seeded(50)
@given(LAYERS, st.tuples(*[st.integers(-9, 9)] * 3))
def test_other_units_give_the_identical_bar(layers, powers):
    def bar(powers):
        return LayerTable(
            tuple(tuple(map(float, map(Decimal.scaleb, layer, powers))) for layer in layers)
        ).rescaled()

    assert bar(powers) == bar((0, 0, 0))


PIECES = st.binary(max_size=4) | st.sampled_from(
    [bytes([byte]) for byte in b'",;\t\n #.-0(<'] + [b"  ", b"e99", b"thickness", b" E ", b"mm"]
)
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 6), PIECES), min_size=1, max_size=4)
TEXTS = [
    *(content for name, content in example_tables().items() if name.endswith(".csv")),
    b"# name  thickness  E\n        mm  GPa\nmild steel  1,5  200\n",
    "thickness;E\n0,5;1.200\n".encode("utf-16"),
]
BOOK = workbook([["thickness (mm)", "E", "note"], [1.5, 200, "=1+1"], [0.25, "3,5"]])


def mutated(content, edits):
    for position, removed, inserted in edits:
        position %= len(content) + 1
        content = content[:position] + inserted + content[position + removed :]
    return content


def read_or_refuse(content):
    with contextlib.suppress(SettingsError):
        assert min(map(min, read_table(content, "t").rescaled())) > 0


@seeded(300)
@given(st.binary() | st.builds(mutated, st.sampled_from(TEXTS), EDITS))
def test_any_bytes_give_a_bar_or_a_refusal(content):
    read_or_refuse(content)


@seeded(100)
@given(st.sampled_from([None, *parts(BOOK)]), EDITS)
def test_a_damaged_workbook_gives_a_bar_or_a_refusal(name, edits):
    if name is None:
        read_or_refuse(mutated(BOOK, edits))
    else:
        contents = parts(BOOK)
        read_or_refuse(archive(contents | {name: mutated(contents[name], edits)}))
