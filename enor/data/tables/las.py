"""The depth, sonic and density curves of a LAS file, in SI units."""

import io
import logging
import re
import warnings
from typing import Any, NamedTuple

import lasio
import numpy as np

from enor.data.tables.cells import listed, quoted
from enor.data.tables.decoding import decode
from enor.data.tables.header import BRACKETED, Chosen
from enor.data.tables.units import DENSITY, SPEED
from enor.errors import SettingsError
from enor.support.arrays import Array
from enor.text import units

MAX_LOG_ROWS = 1_000_000
_CURVES = {
    SPEED: (
        "sonic",
        r"DT(?:C|CO|P|4P|L|LN|LF|24|COMP|MP)?|AC|ACO|SON(?:IC)?|DELTAT|P_?SLOW|SLOWNESS|V_?P|P_?VEL|VEL(?:P|OCITY)?",
        r"(?!.*shear)(?=.*(?:sonic|delta.?t|compressional|transit time))(?!.*porosity)",
    ),
    DENSITY: (
        "density",
        r"RHO[BZM8]?|[ZHC]?DEN[BS]?|DENSITY|ROBB|BDEN|SBD2",
        r"(?=.*bulk density)(?!.*(?:correction|porosity))",
    ),
}
_EDITED = r"(?:[_:.-](?!S\b|SH|STON|MA|FL)\w+|\d)?"  # as in DT_EDIT, RHOB2 and lasio's DT:1
# Logging tools write these for "no value", whatever the header declares.
_USUAL_NULLS = (-999.25, -999, -9999, -9999.25, -99999, 999.25, 9999, 9999.25)
logging.getLogger("lasio").setLevel(logging.ERROR)  # it warns of all that it repairs


class Curves(NamedTuple):
    """Depth ascends, in the log's own unit. A value that is missing is NaN."""

    depth: Array
    depth_unit: str
    metres: float  # in one unit of depth
    speed: Array
    density: Array | None
    notes: list[str]


def read_curves(content: bytes, source: str, chosen: Chosen) -> Curves:
    text, _ = decode(content, source)
    if text.count("\n") > 10 * MAX_LOG_ROWS:
        raise SettingsError(f"{source} has more than the {MAX_LOG_ROWS:,} rows that a log may have.")
    log, notes = _parsed(text, source), list[str]()
    depth, spelling = _numbers(log.curves[0]), str(log.curves[0].unit or _well_unit(log))
    if depth.size > MAX_LOG_ROWS:
        raise SettingsError(f"{source} has more than the {MAX_LOG_ROWS:,} rows that a log may have.")
    if (metres := units.in_si(spelling, units.LENGTH)) is None:
        raise SettingsError(
            f"{source}: its first curve, {quoted(log.curves[0].mnemonic)}, must be a depth with a unit "
            f"such as M or FT, not {quoted(spelling)}."
        )
    notes.append(f"{quoted(log.curves[0].mnemonic)} is the depth, in {spelling.lower()}.")
    speed, density = (_curve(log, source, quantity, chosen, notes) for quantity in (SPEED, DENSITY))
    assert speed is not None
    order = _ascending(depth, source, notes)
    if (stop := log.well.get("STOP").value) and isinstance(stop, float | int) and order.size > 1:
        last = depth[np.isfinite(depth)][-1]
        if (
            abs(stop - last) > 10 * np.median(np.diff(depth[order]))
            and not depth[order[0]] <= stop <= depth[order[-1]]
        ):
            notes.append(
                f"The data end at {last:g}, but the header says {stop:g}: the file may be cut short."
            )
    unit = {1.0: "m", 0.3048: "ft"}.get(metres, spelling)
    return Curves(
        depth[order], unit, metres, speed[order], None if density is None else density[order], notes
    )


def _parsed(text: str, source: str) -> Any:
    # lasio splits the data of a LAS 3.0 file at spaces, whatever delimiter it declares.
    if re.search(r"(?im)^\s*DLM\s*\.\s*COMMA", text) and (
        data := re.search(r"(?im)^\s*~(?:A|Log_Data).*", text)
    ):
        rows = re.sub(r"(?m)(?:(?<=,)|^(?=[ \t]*,))[ \t]*(?=,|$)", "NaN", text[data.end() :])
        text = re.sub(r"(?im)^(\s*DLM\s*\.\s*)COMMA", r"\1SPACE", text[: data.end()]) + rows.replace(",", " ")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Never the text itself, which lasio would try as a path or an address.
            log = lasio.read(io.StringIO(text), ignore_header_errors=True, mnemonic_case="upper")
    except Exception as error:  # a damaged file makes it raise nearly anything
        cause = "is cut short, or has rows of unequal length" if "reshape" in str(error) else "is damaged"
        raise SettingsError(f"{source} {cause}: it cannot be read as a LAS file.") from None
    if len(log.curves) < 2 or np.size(log.curves[0].data) < 2:
        raise SettingsError(f"{source} has no curves with data. It may be cut short.")
    return log


def _well_unit(log: Any) -> str:
    return str(log.well["STRT"].unit) if "STRT" in log.well else ""


def _numbers(curve: Any) -> Array:
    import pandas as pd

    values = np.array(pd.to_numeric(curve.data, errors="coerce"), dtype=float)
    values[np.isin(values, _USUAL_NULLS[:5]) | ~np.isfinite(values)] = np.nan
    return values


def _curve(log: Any, source: str, quantity: int, chosen: Chosen, notes: list[str]) -> Array | None:
    word, names, description = _CURVES[quantity]
    curves, choice = log.curves[1:], chosen.get(quantity, "")
    if quantity == DENSITY and choice.lower() == "none":
        notes.append("All layers were given the same density.")
        return None
    if choice:
        found = [each for each in curves if each.mnemonic == BRACKETED.sub("", choice).strip().upper()]
    else:
        found = [each for each in curves if re.fullmatch(f"(?:{names}){_EDITED}", each.mnemonic)]
        found = found or [each for each in curves if re.match(description, str(each.descr), re.IGNORECASE)]
    if not found:
        key = "speed" if quantity == SPEED else "density"
        otherwise = ', or to "density: none"' * (quantity == DENSITY)
        raise SettingsError(
            f"{source} has no {quoted(choice) if choice else word} curve among "
            f'{listed([each.mnemonic for each in curves])}. Set bar.columns to "{key}: NAME"{otherwise}.'
        )
    # The most complete one; of several that are nearly so, the first.
    counts = [int((_numbers(each) > 0).sum()) for each in found]
    curve = next(each for each, count in zip(found, counts, strict=True) if count >= 0.95 * max(counts))
    spelling = "".join(BRACKETED.findall(choice)[-1:]).strip("()[]{}") or str(curve.unit)
    values = _numbers(curve)
    values[~(values > 0) | np.isin(values, _USUAL_NULLS)] = np.nan
    if quantity == DENSITY and not spelling and max(counts):
        spelling = "g/cm3" if np.nanmedian(values) < 30 else "kg/m3"  # no rock lies between
        notes.append(f"{quoted(curve.mnemonic)} names no unit, so it follows from its values.")
    others = [each.mnemonic for each in found if each is not curve]
    unused = f", and not {listed(others)}" if others else ""
    notes.append(f"{quoted(curve.mnemonic)} is the {word} curve, in {spelling.lower()}{unused}.")
    spelling = re.sub(r"(?i)^us(?=p?f)p?", "us/", spelling)
    if size := units.in_si(spelling, units.DENSITY if quantity == DENSITY else units.SPEED):
        return values * size
    if quantity == SPEED and (size := units.in_si(spelling, units.SLOWNESS)):
        return 1 / (values * size)
    example = (
        f"speed: {curve.mnemonic} (us/ft)" if quantity == SPEED else f"density: {curve.mnemonic} (g/cm3)"
    )
    raise SettingsError(
        f"{source}: the unit of {quoted(curve.mnemonic)} is {quoted(spelling)}, which is not one of a {word} "
        f"curve. Give it in bar.columns, as in {quoted(example)}."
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
