"""Which columns of a drive's file are its time and its signal."""

import numpy as np

from enor.data.drive_units import is_velocity
from enor.data.numeric_text import Block
from enor.data.records.axes import TIME, axis_named
from enor.data.sampling import is_index, is_monotonic
from enor.data.tables.cells import listed, quoted
from enor.data.tables.heading_units import BRACKETED, unit_in
from enor.errors import SettingsError
from enor.text import units

_FEWEST_TO_TELL = 8  # rows, before the numbers alone say what a column is
_MOST_COLUMNS = 1000


def drive_columns(source: str, block: Block, wanted: str | None) -> tuple[int | None, int]:
    """Return the places of the time, which is None if a stated step stands for it, and of the signal."""
    count = block.values.shape[1]
    if not 2 <= count <= _MOST_COLUMNS:
        raise SettingsError(
            f"{source} has {count:,} columns of numbers. A drive has a time and a velocity, "
            f"among at most {_MOST_COLUMNS:,} columns."
        )
    places = list(range(count))
    if is_counted := _counts_rows(block):
        places = places[1:]
    time = _time(block, places, has_step=is_counted and block.step is not None)
    signals = [place for place in places if place != time]
    if wanted:
        return time, _chosen(source, block, signals, wanted)
    likely = [place for place in signals if is_velocity(heading(block, place))] or signals
    if len(likely) > 1:
        names = [_name(block, place) for place in likely]
        example = names[0] if names[0].isalnum() else quoted(names[0])
        raise SettingsError(
            f"{source} has {count} columns, and several could be the drive: {listed(names)}. "
            f"Choose one, as in --column {example}."
        )
    return time, likely[0]


def heading(block: Block, place: int) -> str:
    return block.headings[place] if block.headings else ""


def _counts_rows(block: Block) -> bool:
    """Tell whether the first column is an index. Without a heading or a step, it may as well be the time."""
    first, values = heading(block, 0), block.values
    if values.shape[1] == 2 and block.step is None:
        return False
    if block.step is not None and first.lower().startswith("x"):  # as in "X (Sequence)"
        first = ""
    if not block.headings and block.step is None:
        return is_index("", values[:, 0]) and _is_even(block, 1)
    is_pandas_index = bool(block.headings) and not first and not (values[:, 0] % 1).any()
    return is_pandas_index or is_index(first, values[:, 0])


def _time(block: Block, places: list[int], has_step: bool) -> int | None:
    if named := [place for place in places if _names_time(heading(block, place))]:
        return named[0]
    if has_step:
        return None
    if is_monotonic(block.values[:, places[0]]) or _is_even(block, places[0]):
        return places[0]
    return next((place for place in places if _is_even(block, place)), places[0])


def _names_time(text: str) -> bool:
    if named := axis_named(text):
        return named[0] == TIME
    return not is_velocity(text) and ("time" in text.lower() or unit_in(text, units.TIME) is not None)


def _is_even(block: Block, place: int) -> bool:
    steps = np.diff(block.values[:, place])
    usual = np.median(steps) if steps.size >= _FEWEST_TO_TELL else 0
    return bool(usual and np.mean(np.abs(steps - usual) < 0.3 * abs(usual)) > 0.9)


def _chosen(source: str, block: Block, signals: list[int], wanted: str) -> int:
    """Find a column by its whole heading, by that without the unit, or by its number in the file."""
    for spell in (
        lambda place: heading(block, place),
        lambda place: _name(block, place),
        lambda place: str(block.columns[place]),
    ):
        for compared in (units.tidied, units.folded):
            found = [place for place in signals if compared(spell(place)) == compared(wanted)]
            if len(found) == 1:
                return found[0]
            if found:
                numbers = " or ".join(str(block.columns[place]) for place in found[:6])
                raise SettingsError(
                    f"{source} has several columns {quoted(wanted)}. Give --column its number: {numbers}."
                )
    names = listed([_name(block, place) for place in signals])
    raise SettingsError(f"--column is {quoted(wanted)}, which is not among the signals of {source}: {names}.")


def _name(block: Block, place: int) -> str:
    return BRACKETED.sub("", heading(block, place)[:200]).strip() or str(block.columns[place])
