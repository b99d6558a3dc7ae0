"""One palette, safe for colour blindness and legible on white and on black."""

from typing import Literal, NamedTuple

GREY = "#8a8a8a"
CHAIN_COLOURS = (
    "#aa4499",
    "#999933",
    "#33bbee",
    "#ee99aa",
    "#7a68d6",
    "#44aa99",
    "#ddaa33",
    "#a6761d",
)


class Look(NamedTuple):
    """How one kind of thing is drawn, in a plot and in its legend."""

    label: str
    colour: str
    mark: Literal["solid", "dashed", "dotted", "band"] = "solid"
    width: float = 2
    alpha: float = 1


DNS = Look("DNS", "#e2620a", width=1.8)
EXACT = DNS._replace(label="Exact")
NOR = Look("NOR", "#009e73", "dashed")
MEAN = Look("ENOR mean", "#1f7fd1")
BAND_68 = Look("68%", MEAN.colour, "band", alpha=0.3)
BAND_95 = Look("95%", MEAN.colour, "band", alpha=0.18)
REALISATIONS = Look("Realisations", GREY, width=1, alpha=0.9)
ERROR_FIELD = MEAN._replace(label="Draws of the error field", width=1.3)
LOCALISATION = Look("Localisation length", "#cc79a7", "dotted")
BURN_IN = Look("Burn-in", GREY, "band", alpha=0.2)


def chain_look(chain: int) -> Look:
    return Look(
        f"Chain {chain + 1}", CHAIN_COLOURS[chain % len(CHAIN_COLOURS)], width=1, alpha=0.75
    )
