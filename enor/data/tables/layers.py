"""From the rows under a header to a `LayerTable`."""

import math
import re
from collections.abc import Iterable

from enor.data.tables.cells import Row, Unusable, listed, quoted, refusal
from enor.data.tables.columns import (
    Column,
    named_columns,
    require_no_doubt,
    with_unit_columns,
    with_units_row,
)
from enor.data.tables.conversion import as_layers
from enor.data.tables.header import Chosen, is_header, split_choice
from enor.data.tables.limits import MAX_LAYERS
from enor.data.tables.loss import loss_column, losses
from enor.data.tables.numerals import is_number, readings
from enor.data.tables.table import LayerTable
from enor.data.tables.units import DENSITY, THICKNESS
from enor.data.tables.values import column_values
from enor.data.tables.widths import check_widths

TRANSPOSED = "It has one layer a column, so rows and columns were swapped."
_ROWS_WITH_UNITS = 20  # comments and rules may stand between the header and its units
_RULE = re.compile(r"[\s:+|]*+[-=_]{3}[-=_\s:+|]*|```")
_SUMMARY_WORD = (
    r"(?:(?:grand |sub-?)?totals?|sum|summe|gesamt|overall|effective|(?:weighted )?(?:mean|average|avg)|[Σ∑])"
)
_TOTAL = re.compile("total|sum|gesamt|[Σ∑]", re.IGNORECASE)
_MOST_SUMMED = 500  # layers, since each such row sums them again
_SUMMARY = re.compile(
    rf"{_SUMMARY_WORD}(?:\W+(?:and |or )?{_SUMMARY_WORD})*"
    r"(?: (?:thickness|length|stack|laminate|values?|properties|of .*layers))?\W*(?:[(\[].*)?",
    re.IGNORECASE,
)


def build_table(
    source: str, header: Row, rows: Iterable[Row], notes: list[str], chosen: Chosen, separator: str = ""
) -> LayerTable:
    """Make the table from the `rows` under the header that are not empty. A workbook has no `separator`."""
    header, notes = header.uncommented(), [*notes, f"The header is in row {header.number}."]
    chosen, chosen_loss = split_choice(chosen)
    columns, units_row, layers = _layer_rows(source, header, rows, notes, chosen)
    taken = {column.position for column in columns.values()}
    loss = loss_column(source, _without(header, taken), chosen_loss)
    if separator:
        check_widths(source, header, layers, taken, separator)
    columns = with_unit_columns(source, columns, header, layers)
    values = column_values(source, columns, layers, separator, notes)
    unexplained = _without(header, {loss.position}) if loss else header
    require_no_doubt(source, columns, unexplained, units_row, layers, chosen)
    table, units = as_layers(source, columns, layers, values, notes)
    _check_last_is_no_summary(source, layers, table)

    used = {place for column in columns.values() for place in (column.position, column.unit_position)}
    used |= {loss.position} if loss else set()
    layer_loss = losses(source, loss, layers, notes) if loss else ()
    if ignored := [cell for i, cell in enumerate(header.cells) if cell and i not in used]:
        notes.append(f"Ignored columns: {listed(ignored)}.")
    if any(
        cell and not header.cell(i) and i not in used for row in layers for i, cell in enumerate(row.cells)
    ):
        notes.append("Cells without a heading were ignored.")
    if DENSITY not in columns:
        notes.append("There is no density column, so all layers have the same density.")
    return LayerTable(table, units, tuple(notes), loss=layer_loss)


def _without(header: Row, positions: set[int]) -> Row:
    return header._replace(cells=["" if i in positions else cell for i, cell in enumerate(header.cells)])


def _layer_rows(
    source: str, header: Row, rows: Iterable[Row], notes: list[str], chosen: Chosen
) -> tuple[dict[int, Column], Row, list[Row]]:
    """Return the columns with the units of any row of them, that row, and the rows that must each be a layer."""
    columns, units_row = named_columns(source, header, chosen), Row(0, [])
    layers: list[Row] = []
    footer: list[Row] = []
    summaries: list[str] = []
    comments = 0
    previous = header.number
    for index, row in enumerate(rows):
        after_gap, previous = row.number > previous + 1, row.number
        near_header = not layers and index < _ROWS_WITH_UNITS
        if near_header and (with_units := with_units_row(source, columns, row)):
            columns, units_row = with_units, row
            notes.append(f"The units are in row {row.number}.")
        elif row.is_comment:
            _check_comment(source, row, columns)
            comments += 1
        elif layers and (label := _summary_label(row, columns, layers)):
            summaries.append(f"{quoted(label)} in row {row.number} is a summary, and was left out.")
        elif not _RULE.fullmatch("".join(row.cells)):
            wordy = not any(isinstance(cell, Unusable) or is_number(cell) for cell in row.cells)
            if wordy and is_header(row, chosen):
                problem = "a second header starts here. Keep one table, with one header."
                raise refusal(source, row.number, problem)
            if wordy and layers and (after_gap or footer) and _is_prose(row, columns):
                footer.append(row)
            else:
                layers += [*footer, row]  # text between layers is no footer, and is refused later
                footer = []
        if len(layers) + len(footer) > MAX_LAYERS:
            problem = (
                f"a table may have at most {MAX_LAYERS:,} layers. "
                "The rows repeat to fill the bar, so one period is enough."
            )
            raise refusal(source, row.number, problem)
    if not layers:
        hint = " Rows that start with # are comments." if comments else ""
        problem = f"there are no layers under this header. Add one row for each layer.{hint}"
        raise refusal(source, header.number, problem)
    if _SUMMARY.fullmatch(label := _label(layers[0])[:80]):
        problem = f"{quoted(label)} marks a summary, not a layer. Remove the row or the label."
        raise refusal(source, layers[0].number, problem)
    notes += summaries[:3] + [f"So were {len(summaries) - 3:,} more."] * (len(summaries) > 3)
    if comments:
        notes.append(f"Comment rows skipped under the header: {comments:,}.")
    if footer:
        notes.append(f"The text from row {footer[0].number} on was ignored.")
    return columns, units_row, layers


def _is_prose(row: Row, columns: dict[int, Column]) -> bool:
    """Tell whether this is a remark, rather than a layer with bad values such as "2 mm" or "n/a"."""
    cells = [row.cell(column.position) for column in columns.values()]
    return not all(cells) and not any(cell[:1].isdigit() for cell in cells[1:])


def _check_comment(source: str, row: Row, columns: dict[int, Column]) -> None:
    if re.match(r"#\d", row.cells[0]) and all(
        is_number(row.cell(column.position)) for column in columns.values()
    ):
        problem = (
            f"{quoted(row.cells[0])} may name a layer or start a comment. "
            "Remove the # to keep the layer, or put a space after it to skip the row."
        )
        raise refusal(source, row.number, problem)


def _summary_label(row: Row, columns: dict[int, Column], above: list[Row]) -> str:
    """Return the word that marks a row as a summary, or nothing."""
    first, *others = [cell for cell in row.cells if cell and not is_number(cell)] or [""]
    if _SUMMARY.fullmatch(first[:80]):
        return first
    label = next((cell for cell in others if _SUMMARY.fullmatch(cell[:80])), "")
    # Beside a name, such a word may be a remark on a true layer.
    if not label or not all(is_number(row.cell(column.position)) for column in columns.values()):
        return label
    return label if _TOTAL.search(label) and _is_sum(row, columns.get(THICKNESS), above) else ""


def _is_sum(row: Row, column: Column | None, above: list[Row]) -> bool:
    if column is None or not 1 < len(above) <= _MOST_SUMMED:
        return False
    *parts, whole = (readings(each.cell(column.position)) for each in (*above, row))
    return any(
        math.isclose(sum(part.get(mark, math.nan) for part in parts), total, rel_tol=2e-3)
        for mark, total in whole.items()
    )


def _label(row: Row) -> str:
    return next((cell for cell in row.cells if cell and not is_number(cell)), "")


def _check_last_is_no_summary(
    source: str, rows: list[Row], layers: tuple[tuple[float, float, float], ...]
) -> None:
    """Ask about a last row that is as thick as all others together, and has their sum or mean in the rest."""
    *above, (thickness, *properties) = layers
    if len(above) < 2 or not math.isclose(math.fsum(layer[0] for layer in above), thickness, rel_tol=2e-3):
        return

    def summarises(value: float, column: list[float]) -> bool:
        weights = [layer[0] / thickness for layer in above]
        mean = math.fsum(weight * each for weight, each in zip(weights, column, strict=True))
        series = 1 / math.fsum(weight / each for weight, each in zip(weights, column, strict=True))
        totals = (math.fsum(column), math.fsum(column) / len(column), mean, series)
        return any(math.isclose(value, total, rel_tol=0.01) for total in totals)

    columns = [[layer[i] for layer in above] for i in (1, 2)]
    lost_label = bool(_label(rows[0])) and not _label(rows[-1])
    is_new = tuple(properties) not in {layer[1:] for layer in above}
    if lost_label or (is_new and all(map(summarises, properties, columns))):
        problem = (
            "is this a summary? It is as thick as all the layers above it together. "
            "If so, label it Total. If it is a layer, give it a name, or split it into two rows."
        )
        raise refusal(source, rows[-1].number, problem)
