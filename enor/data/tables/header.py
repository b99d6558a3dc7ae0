"""Finding the header among the rows, and what each of its headings names."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import islice
from types import MappingProxyType
from typing import NamedTuple

from enor.data.tables.cells import Row, listed, quoted, refusal
from enor.data.tables.heading_units import BRACKETED, LONGEST_HEADING
from enor.data.tables.limits import MAX_HEADER_ROW, MAX_HEADINGS
from enor.data.tables.loss import LOSS_NAMES
from enor.data.tables.numerals import is_number
from enor.data.tables.units import (
    BOTTOM,
    DENSITY,
    MODULUS,
    QUANTITIES,
    SPEED,
    THICKNESS,
    TOP,
    spelt_unit,
    unit_size,
)
from enor.errors import SettingsError
from enor.text.units import folded, tidied

Chosen = Mapping[int, str]  # the headings that the user has set, by quantity; "none" leaves one out
NONE_CHOSEN: Chosen = MappingProxyType({})

_CHOICES = (*QUANTITIES, *LOSS_NAMES)
_NAMES = (
    r"(?:layer ?|ply ?|bed ?|cured ply )?(?:thickness|thick|thk)(?:,? [thdl]| ?\([thd]\)| per ply)?|dz"
    r"|(?:schicht)?(?:dicke|stärke)|[ée]paisseur|espes(?:or|sura)|spessore|толщина",
    r"(?:(?:young ?s?|elastic|tensile|e)[ -]?)?modul(?:us)?(?: of elasticity)?(?:,? e| ?\(e\))?|e[s1x]?|e11",
    r"(?:mass ?|bulk ?)?density(?:,? (?:rho|ρ)| ?\((?:rho|ρ)\))?|rho ?[bz]?|ρ|dichte"
    r"|(?:(?:bulk|total) )?(?:unit|specific|volumetric) weight(?:,? γ)?|weight density|wichte",
    r"(?:(?:p[ -]?)?wave ?|sound ?|sonic ?|longitudinal ?|p[ -])?(?:velocity|speed)(?: of sound)?|v ?[pl]",
    r"(?:depth )?(?:top|from)(?: depth)?|depth|dept",
    r"(?:depth )?(?:bottom|base|to)(?: depth)?",
    r"(?:(?:number|no\.?|n|#)(?: of)? ?)?(?:plies|repeats|repetitions)|(?:ply |layer )?count|quantity|qty",
)
_HEADINGS = [re.compile(rf"({name})\b[ ,:/]*(?:in (?=.))?(.*)", re.IGNORECASE) for name in _NAMES]
# Only their units say what these stand for.
_SYMBOL = re.compile(r"([thdlvcγ]|gamma)\b[ ,:/]*(?:in (?=.))?(.*)", re.IGNORECASE)
_EXTENT = re.compile(
    r"(?:(?:layer|ply|bed) ?)?(?:height|width|length|gauge)\b[ ,:/]*(?:in (?=.))?(.*)", re.IGNORECASE
)
_SPECIFIC_GRAVITY = re.compile(
    r"(?:specific gravity|relative density|s\.? ?g\.?)(?: ?[(\[]-[)\]])?", re.IGNORECASE
)
_MOST_GUESSED = 40  # rows, and headings in each; looking for units is slow
_EXPECTED = (
    "A table has one layer a row, under headings such as thickness, modulus and density. "
    "bar.columns can name others."
)


class Heading(NamedTuple):
    quantity: int
    unit: str  # as spelt
    is_vague: bool = False  # a letter such as e or t, which gives way to any other heading
    is_guess: bool = False  # a word such as height, which gives way even to those


def parse_heading(cell: str, chosen: Chosen = NONE_CHOSEN) -> Heading | None:
    if not cell or len(cell) > LONGEST_HEADING:
        return None
    text = _plain(cell)
    for quantity, choice in chosen.items():
        if _plain(choice) == text or _name(choice) in (text, _name(cell)):
            own = "".join((BRACKETED.findall(choice) or BRACKETED.findall(cell))[-1:])
            return Heading(quantity, own or spelt_unit(quantity, cell))
    heading = _by_name(tidied(cell.replace("_", " ")))
    return None if heading is None or heading.quantity in chosen else heading


def parse_choice(text: str) -> dict[int, str]:
    """Read `bar.columns`, as in `thickness: h; density: none`."""
    before, *parts = re.split(rf"(?:^|[;,])\s*({'|'.join(_CHOICES)})\s*[:=]", text, flags=re.IGNORECASE)
    headings = [part.strip(" ;,") for part in parts[1::2]]
    if before.strip() or not all(headings):
        raise SettingsError(
            f"bar.columns must give headings for some of {', '.join(_CHOICES)}, as in "
            f'"thickness: h; density: none", not {quoted(text)}.'
        )
    names = [name.lower() for name in _CHOICES]
    return {names.index(name.lower()): each for name, each in zip(parts[::2], headings, strict=True)}


def split_choice(chosen: Chosen) -> tuple[Chosen, dict[str, str]]:
    """Return the choices for the layers' own quantities, and by name those for their loss."""
    own = {quantity: heading for quantity, heading in chosen.items() if quantity < len(QUANTITIES)}
    return own, {_CHOICES[quantity]: heading for quantity, heading in chosen.items() if quantity not in own}


def positions(row: Row, chosen: Chosen = NONE_CHOSEN) -> dict[int, int]:
    """Return where the row names each quantity."""
    filled = [(i, cell) for i, cell in enumerate(row.uncommented().cells) if cell]
    if len(filled) > MAX_HEADINGS:
        return {}
    return {heading.quantity: i for i, cell in filled if (heading := parse_heading(cell, chosen))}


def is_header(row: Row, chosen: Chosen = NONE_CHOSEN) -> bool:
    named = positions(row, chosen).keys()
    return bool(named & {THICKNESS, TOP, BOTTOM} and named & {MODULUS, SPEED})


def find_header(rows: Sequence[Row], chosen: Chosen = NONE_CHOSEN) -> Row | None:
    """Return the last header above the numbers, since a title may list the quantities too."""
    found = None
    for row in rows:
        if is_header(row, chosen):
            if found is None or found.is_comment or not row.is_comment:
                found = row
        elif found and not row.is_comment and sum(map(is_number, row.cells)) > 1:
            break
    return found


def transposed(rows: Sequence[Row], chosen: Chosen = NONE_CHOSEN) -> tuple[Row, list[Row]] | None:
    """Return the header and the layers of a table that has one layer a column, if this is one."""
    rows = [row for row in rows if not row.is_comment and sum(map(bool, row.cells)) > 1]
    if len(rows) > MAX_HEADINGS:
        return None
    width = max((len(row.cells) for row in rows), default=0)
    columns = [Row(i + 1, [row.cell(i) for row in rows]) for i in range(width)]
    columns = [column for column in columns if any(column.cells)]
    header = find_header(columns[:3], chosen)
    return None if header is None else (header, columns[columns.index(header) + 1 :])


def no_header(source: str, rows: Sequence[Row], chosen: Chosen = NONE_CHOSEN) -> SettingsError:
    """Return the refusal, which points at the row that comes nearest to a header."""
    if question := _question_by_units(source, rows, chosen):
        return question
    near = [row for row in rows if positions(row, chosen) and not any(map(is_number, row.cells))]
    if not near:
        for row in rows:
            if sum(map(bool, row.cells)) > MAX_HEADINGS and not any(map(is_number, row.cells)):
                return refusal(source, row.number, f"a header may have at most {MAX_HEADINGS:,} headings.")
        return SettingsError(f"{source} has no header in its first {MAX_HEADER_ROW:,} rows. {_EXPECTED}")
    row = max(near, key=lambda row: len(positions(row, chosen)))
    missing = QUANTITIES[MODULUS if positions(row, chosen).keys() & {THICKNESS, TOP} else THICKNESS]
    headings = listed([cell for cell in row.cells if cell])
    return refusal(source, row.number, f"no {missing} column among {headings}. {_EXPECTED}")


def _question_by_units(source: str, rows: Sequence[Row], chosen: Chosen) -> SettingsError | None:
    """Ask about headings that are not known, but have the units of all that their row lacks."""
    wordy = (
        row for row in rows if 1 < len(row.cells) <= _MOST_GUESSED and not any(map(is_number, row.cells))
    )
    for row in islice(wordy, _MOST_GUESSED):
        named, cells = positions(row, chosen), row.uncommented().cells
        guesses: dict[int, str] = {}
        for group in ((THICKNESS, TOP, BOTTOM), (MODULUS, SPEED), (DENSITY,)):
            spare = (
                []
                if named.keys() & set(group)
                else [c for i, c in enumerate(cells) if i not in named.values()]
            )
            guesses |= dict(islice(((q, cell) for q in group for cell in spare if spelt_unit(q, cell)), 1))
        found = named.keys() | guesses.keys()
        if found & {THICKNESS, TOP, BOTTOM} and found & {MODULUS, SPEED}:
            what = ", and ".join(f"{quoted(cell)} may be the {QUANTITIES[q]}" for q, cell in guesses.items())
            answer = "; ".join(
                f"{QUANTITIES[q]}: {cell}" for q, cell in {**chosen, **guesses}.items() if q <= BOTTOM
            )
            return refusal(
                source, row.number, f"by its unit, {what}. If so, set bar.columns to {quoted(answer, 200)}."
            )
    return None


@lru_cache(maxsize=4096)
def _by_name(text: str) -> Heading | None:
    if _SPECIFIC_GRAVITY.fullmatch(text):
        return Heading(DENSITY, "g/cm3")
    for quantity, pattern in enumerate(_HEADINGS):
        if match := pattern.fullmatch(text):
            name, rest = match.groups()
            # Other words make it another column, as in "thickness tolerance".
            if BRACKETED.fullmatch(rest) or unit_size(quantity, rest) is not None:
                return Heading(quantity, rest, len(name) < 3 and not unit_size(quantity, rest))
    if match := _SYMBOL.fullmatch(text):
        symbol = match[1].lower()
        quantity = SPEED if symbol in "vc" else THICKNESS if symbol in "thdl" else DENSITY
        if unit_size(quantity, match[2]) or (symbol in "th" and not match[2]):
            return Heading(quantity, match[2], is_vague=True)
    if (match := _EXTENT.fullmatch(text)) and unit_size(THICKNESS, match[1]):
        return Heading(THICKNESS, match[1], is_vague=True, is_guess=True)
    return None


def _plain(cell: str) -> str:
    return folded(cell.replace("_", " "))


def _name(cell: str) -> str:
    return _plain(BRACKETED.sub("", cell))
