"""A table's column of loss, which may be a quality factor, a loss factor or a damping ratio."""

import re
from typing import NamedTuple

from enor.data.tables.cells import Row, listed, quoted, refusal
from enor.data.tables.limits import LOWEST_Q
from enor.data.tables.numerals import readings
from enor.errors import SettingsError
from enor.text.units import folded

Q, LOSS_FACTOR, DAMPING_RATIO, ANY_LOSS = LOSS_NAMES = ("Q", "loss factor", "damping ratio", "loss")
_HEADINGS = {
    Q: re.compile(r"q ?[plea]?|q[ -]?(?:factor|value)|(?:mechanical )?quality(?: factor)?(?:,? q)?"),
    LOSS_FACTOR: re.compile(
        r"(?:(?:damping )?loss (?:factor|tangent)|structural damping)(?:,? (?:η|eta|tan ?(?:δ|delta)))?"
        r"|η|eta|tan ?(?:δ|delta|d)?|1 ?/ ?q|q\^?-1|inverse q"
    ),
    DAMPING_RATIO: re.compile(r"(?:critical )?damping ratio(?:,? (?:ζ|ξ|zeta|xi))?|ζ|ξ|zeta"),
    ANY_LOSS: re.compile(
        r"(?:(?:material|internal|energy) )?(?:loss(?:es)?|damping|attenuation|absorption|dissipation)\b.*"
    ),
}
_ASIDE = re.compile(r"[(\[{][^()\[\]{}]*[)\]}]|(?:\bin )?(?:%|\bper ?cent\b|\bpct\b)")
_PER_CENT = re.compile(r"%|\bper ?cent\b|\bpct\b")
_LOSSLESS = {"", "-", "–", "—", "none", "inf", "infinity", "∞", "lossless", "elastic"}


class LossColumn(NamedTuple):
    position: int
    heading: str
    kind: str
    is_per_cent: bool


def loss_column(source: str, header: Row, chosen: dict[str, str]) -> LossColumn | None:
    """Find the column. `chosen` has the headings that the user gave, by what they hold."""
    found = []
    for kind, choice in chosen.items():
        if folded(choice) == "none":
            return None
        places = [i for i, cell in enumerate(header.cells) if cell and _name(cell) == _name(choice)]
        if not places:
            problem = f"bar.columns names {quoted(choice)}, which is not among {listed(header.cells)}."
            raise refusal(source, header.number, problem)
        found.append(_column(header, places[0], kind, choice))
    if not chosen:
        for position, cell in enumerate(header.cells):
            kinds = (kind for kind, pattern in _HEADINGS.items() if pattern.fullmatch(_name(cell)))
            if kind := next(kinds, ""):
                found.append(_column(header, position, kind))
    found = [each for each in found if each.kind != ANY_LOSS] or found
    if len(found) > 1:
        both = f"{quoted(found[0].heading)} and {quoted(found[1].heading)}"
        example = quoted(f"{found[0].kind}: {found[0].heading}", 80)
        problem = f"there are two columns of loss, {both}. Keep one, or set bar.columns, as in {example}."
        raise refusal(source, header.number, problem)
    if found and found[0].kind == ANY_LOSS:
        raise _question(
            source, header.number, found[0], "this could be a Q, a loss factor or a damping ratio."
        )
    return found[0] if found else None


def losses(source: str, column: LossColumn, rows: list[Row], notes: list[str]) -> tuple[float, ...]:
    """Return each layer's 1/Q, or nothing if none loses energy."""
    values = tuple(_loss(source, column, row) for row in rows)
    how = {Q: "", LOSS_FACTOR: ", which is 1/Q", DAMPING_RATIO: ", which is 1/(2Q)"}[column.kind]
    notes.append(
        f"{quoted(column.heading)} is the {column.kind}{' in per cent' if column.is_per_cent else ''}{how}."
    )
    if lossless := values.count(0):
        notes.append(f"Layers that lose nothing: {lossless:,}.")
    return values if any(values) else ()


def _loss(source: str, column: LossColumn, row: Row) -> float:
    cell = row.cell(column.position)
    if folded(cell) in _LOSSLESS:
        return 0.0
    is_per_cent = column.is_per_cent or cell.endswith("%")
    values = set(readings(cell.removesuffix("%").strip() if cell.endswith("%") else cell).values())
    if len(values) > 1 and column.kind == Q:  # 1,000 or 1.000: no Q is as low as one
        values = {value for value in values if value >= LOWEST_Q} or values
    if len(values) != 1:
        problem = "may be read in two ways. Add a 0 to its decimals" if values else "is not a number"
        problem = f"{quoted(cell)} {problem}. Leave the cell empty for a layer that loses nothing."
        raise refusal(source, row.number, problem, column.heading)
    (value,) = values
    if column.kind == Q:
        if is_per_cent or not value >= LOWEST_Q:
            problem = (
                f"Q must be a number of at least {LOWEST_Q}, not {quoted(cell)}. An empty cell means no loss."
            )
            raise refusal(source, row.number, problem, column.heading)
        return float(f"{1 / value:.12g}")
    loss = value * (2 if column.kind == DAMPING_RATIO else 1) / (100 if is_per_cent else 1)
    if loss > 1 / LOWEST_Q and not is_per_cent:
        doubt = f"{quoted(cell)} is too large for a {column.kind}. Is it per cent, or a Q?"
        raise _question(source, row.number, column, doubt)
    if not 0 <= loss <= 1 / LOWEST_Q:
        problem = f"{quoted(cell)} is negative, or stands for a Q below the limit of {LOWEST_Q}."
        raise refusal(source, row.number, problem, column.heading)
    return float(f"{loss:.12g}")


def _question(source: str, row: int, column: LossColumn, doubt: str) -> SettingsError:
    name = _ASIDE.sub("", column.heading).strip()
    answers = (f"Q: {name}", f"loss factor: {name}", f"damping ratio: {name} (%)")
    problem = (
        f'{doubt} Say which in bar.columns, as in {listed(list(answers))}; or "loss: none" to leave it out.'
    )
    return refusal(source, row, problem, column.heading)


def _column(header: Row, position: int, kind: str, choice: str = "") -> LossColumn:
    heading = header.cell(position)
    return LossColumn(
        position, heading, kind, bool(_PER_CENT.search(folded(f"{heading} {choice}".replace("_", " "))))
    )


def _name(cell: str) -> str:
    return folded(_ASIDE.sub("", folded(cell[:80].replace("_", " ")))).strip(" ,")
