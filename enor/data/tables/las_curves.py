"""Which curves of a log may be its compressional sonic and its bulk density, by name and by description."""

import re
from collections.abc import Sequence

from enor.data.tables.las_file import Curve
from enor.data.tables.units import SPEED

_EDITED = r"(?:[_:.-]\w+|\d)?"  # as in DT_EDIT, RHOB2 and DT:1, the first of two
_SONIC = re.compile(
    r"(?:DT(?:C|CO|P|4P|RP|TP|L|LN|LF|24|COMP|MP)?|AC|ACO|SON(?:IC)?|DELTAT|P_?SLOW|SLOWNESS|V_?P|P_?VEL|VEL(?:P|OCITY)?)"
    + _EDITED
)
_DENSITY = re.compile(r"(?:RHO[BZM8]?|[ZHC]?DEN[BS]?|DENSITY|ROBB|BDEN|SBD2)" + _EDITED)
_DIPOLE = re.compile(r"DT[123]R?")  # on dipole tools these are shear and Stoneley waves
_OTHER_NAME = re.compile(r".*[_:.-](?:S\b|SH|ST(?:ON|\b)|MA(?:T|\b)|FL|MUD|MF|W(?:ATER)?\b|GRAIN|ERR)")
_COMPRESSIONAL = re.compile(
    r"compress|\bcomp\b(?!\.? ?(?:son|den))|\bp[ -]?(?:wave|sonic|slow|vel)|longitudinal", re.IGNORECASE
)
_SLOWNESS = re.compile(r"sonic|delta.?t|transit time|slowness", re.IGNORECASE)
_OTHER_MEDIUM = r"(?:mud|fluid|casing)(?![ -]*(?:cake )?corr)|matrix|grain"
_OTHER_WAVE = re.compile(
    rf"shear|\bs[ -]?(?:wave|sonic|slow|vel)|stonel|flexural|tube wave|{_OTHER_MEDIUM}", re.IGNORECASE
)
_BULK = re.compile(r"(?:bulk|formation) density", re.IGNORECASE)
_OTHER_DENSITY = re.compile(rf"{_OTHER_MEDIUM}|density correction", re.IGNORECASE)
_DERIVED = re.compile(r"^(?!.*(?:for|from) ).*porosity|\bratio\b|coherence", re.IGNORECASE)


def candidates(curves: Sequence[Curve], quantity: int) -> list[Curve]:
    """Return the curves that are likeliest to be the quantity, in the file's order."""
    ranks = {curve: _rank(curve, quantity) for curve in curves if not is_another(curve, quantity)}
    best = max(ranks.values(), default=0)
    return [curve for curve, rank in ranks.items() if rank and rank == best]


def is_another(curve: Curve, quantity: int) -> bool:
    """Tell whether a curve is said to be of another wave or medium. Of two such words, the first counts."""
    own, other = (_COMPRESSIONAL, _OTHER_WAVE) if quantity == SPEED else (_BULK, _OTHER_DENSITY)
    if _OTHER_NAME.match(curve.mnemonic) and not own.search(curve.description):
        return True
    right, wrong = own.search(curve.description), other.search(curve.description)
    return bool(
        _DERIVED.search(curve.description) or (wrong and not (right and right.end() <= wrong.start()))
    )


def _rank(curve: Curve, quantity: int) -> int:
    if quantity != SPEED:
        return 2 if _DENSITY.fullmatch(curve.mnemonic) else int(bool(_BULK.search(curve.description)))
    if _SONIC.fullmatch(curve.mnemonic) and not _DIPOLE.fullmatch(curve.mnemonic):
        return 3
    if _COMPRESSIONAL.search(curve.description):
        return 2
    return int(bool(_SONIC.fullmatch(curve.mnemonic) or _SLOWNESS.search(curve.description)))
