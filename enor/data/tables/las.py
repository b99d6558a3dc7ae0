"""The depth, sonic and density curves of a LAS file, in SI units."""

import re
from typing import NamedTuple

import numpy as np

from enor.data.tables.cells import listed, quoted
from enor.data.tables.header import Chosen
from enor.data.tables.heading_units import BRACKETED
from enor.data.tables.las_curves import candidates, is_another
from enor.data.tables.las_file import Curve, LasFile
from enor.data.tables.units import DENSITY, QUANTITIES, SPEED
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

_WORDS = {SPEED: "sonic", DENSITY: "density"}
# Logging tools write these for "no value", whatever the header declares.
_USUAL_NULLS = (-999.25, -999, -9999, -9999.25, -99999, 999.25, 9999, 9999.25)
_MOST_CANDIDATES = 8
_ANOTHER_WAVE = 1.35  # a compressional wave is at least √2 times as fast as a shear wave


class Curves(NamedTuple):
    """Depth ascends, in the log's own unit. A value that is missing is NaN."""

    depth: Array
    depth_unit: str
    metres: float  # in one unit of depth
    speed: Array
    density: Array | None
    notes: list[str]


def read_curves(content: bytes, source: str, chosen: Chosen) -> Curves:
    log = LasFile(content, source)
    first, spelling = log.curves[0], log.depth_unit
    if (metres := units.in_si(spelling, units.LENGTH)) is None:
        raise SettingsError(
            f"{source}: its first curve, {quoted(first.mnemonic)}, must be a depth with a unit "
            f"such as M or FT, not {quoted(spelling)}."
        )
    found = {quantity: _found(log, source, quantity, chosen.get(quantity, "")) for quantity in _WORDS}
    columns = log.columns([first, *found[SPEED], *found[DENSITY]])
    depth = np.where(np.isin(columns[first], _USUAL_NULLS[:5]), np.nan, columns[first])
    notes = [f"{quoted(first.mnemonic)} is the depth, in {spelling.lower()}."]
    speed, density = (
        _best(source, quantity, {curve: columns[curve] for curve in curves}, chosen.get(quantity, ""), notes)
        for quantity, curves in found.items()
    )
    assert speed is not None
    order = _ascending(depth, source, notes)
    if log.stop and order.size > 1:
        last = depth[np.isfinite(depth)][-1]
        if (
            abs(log.stop - last) > 10 * np.median(np.diff(depth[order]))
            and not depth[order[0]] <= log.stop <= depth[order[-1]]
        ):
            notes.append(
                f"The data end at {last:g}, but the header says {log.stop:g}: the file may be cut short."
            )
    unit = {1.0: "m", 0.3048: "ft", 0.00254: "× 0.1 in"}.get(metres, spelling)
    return Curves(
        depth[order], unit, metres, speed[order], None if density is None else density[order], notes
    )


def _found(log: LasFile, source: str, quantity: int, choice: str) -> list[Curve]:
    curves = log.curves[1:]
    if quantity == DENSITY and choice.lower() == "none":
        return []
    if choice:
        found = [each for each in curves if each.mnemonic == BRACKETED.sub("", choice).strip().upper()]
    else:
        found = candidates(curves, quantity)
    if not found:
        missing = quoted(choice) if choice else "sonic" if quantity == SPEED else "density"
        of = " of the compressional wave" * (quantity == SPEED and not choice)
        otherwise = ', or to "density: none"' * (quantity == DENSITY)
        raise SettingsError(
            f"{source} has no {missing} curve{of} among {listed([each.mnemonic for each in curves])}. "
            f'Set bar.columns to "{QUANTITIES[quantity]}: NAME"{otherwise}.'
        )
    return found[:_MOST_CANDIDATES]


def _best(
    source: str, quantity: int, found: dict[Curve, Array], choice: str, notes: list[str]
) -> Array | None:
    """Return the most complete curve in SI; of several that are nearly so, the first."""
    if not found:
        notes.append("All layers were given the same density.")
        return None
    word, given = _WORDS[quantity], "".join(BRACKETED.findall(choice)[-1:]).strip("()[]{}")
    spellings, usable = {}, {}
    for curve, column in found.items():
        values = np.where((column > 0) & ~np.isin(column, _USUAL_NULLS), column, np.nan)
        spellings[curve] = given or curve.unit or (_density_unit(values) if quantity == DENSITY else "")
        if (converted := _in_si(values, spellings[curve], quantity)) is not None:
            usable[curve] = converted
    if not usable:
        curve = next(iter(found))
        example = f"{QUANTITIES[quantity]}: {curve.mnemonic} ({'us/ft' if quantity == SPEED else 'g/cm3'})"
        raise SettingsError(
            f"{source}: the unit of {quoted(curve.mnemonic)} is {quoted(spellings[curve])}, which is not one of a "
            f"{word} curve. Give it in bar.columns, as in {quoted(example)}."
        )
    counts = {curve: int(np.isfinite(values).sum()) for curve, values in usable.items()}
    curve = next(each for each, count in counts.items() if count >= 0.95 * max(counts.values()))
    if quantity == SPEED:
        _require_fastest(source, curve, usable)
    if not (given or curve.unit):
        notes.append(f"{quoted(curve.mnemonic)} names no unit, so it follows from its values.")
    others = [each.mnemonic for each in found if each != curve]
    unused = f", and not {listed(others)}" if others else ""
    notes.append(f"{quoted(curve.mnemonic)} is the {word} curve, in {spellings[curve].lower()}{unused}.")
    if is_another(curve, quantity) and curve.description:
        notes.append(f"bar.columns chose it, though the file calls it {quoted(curve.description)}.")
    return usable[curve]


def _density_unit(values: Array) -> str:
    return "kg/m3" if (values >= 30).sum() > (values < 30).sum() else "g/cm3"  # no rock lies between


def _in_si(values: Array, spelling: str, quantity: int) -> Array | None:
    spelling = re.sub(r"(?i)^us(?=p?f)p?", "us/", spelling)
    if size := units.in_si(spelling, units.DENSITY if quantity == DENSITY else units.SPEED):
        return values * size
    if quantity == SPEED and (size := units.in_si(spelling, units.SLOWNESS)):
        return 1 / (values * size)
    return None


def _require_fastest(source: str, curve: Curve, speeds: dict[Curve, Array]) -> None:
    """Ask about a curve that is so much slower than its fellow that it may be another wave's."""
    for other, values in speeds.items():
        ratio = values / speeds[curve]
        if np.isfinite(ratio).any() and (usual := np.nanmedian(ratio)) > _ANOTHER_WAVE:
            raise SettingsError(
                f"{source}: {quoted(other.mnemonic)} is {usual:.2g} times as fast as {quoted(curve.mnemonic)}, so "
                f"they are not of one wave. Name the compressional one in bar.columns, as in "
                f"{quoted('speed: ' + other.mnemonic)}."
            )


def _ascending(depth: Array, source: str, notes: list[str]) -> Array:
    """Return the rows in the order of depth, without those that lack one or repeat one."""
    rows = np.flatnonzero(np.isfinite(depth))
    steps = np.diff(depth[rows])
    if (steps > 0).any() and (steps < 0).any():
        turn = depth[rows[1:]][np.sign(steps) == -np.sign(steps.sum() or 1)][0]
        raise SettingsError(f"{source}: its depths turn back at {turn:g}. Keep one pass of the tool.")
    if (steps < 0).any():
        notes.append("The depths descend, so the rows were reversed.")
    order = rows[np.unique(depth[rows], return_index=True)[1]]
    if order.size < depth.size:
        notes.append(f"Rows left out for a missing or repeated depth: {depth.size - order.size:,}.")
    return order
