"""One palette, safe for colour blindness and legible on white and on black."""

from typing import Literal, NamedTuple

import numpy as np

GREY = "#8a8a8a"
CHAIN_COLOURS = ("#aa4499", "#999933", "#33bbee", "#ee99aa", "#7a68d6", "#44aa99", "#ddaa33", "#a6761d")


class Look(NamedTuple):
    """How one kind of thing is drawn, in a plot and in its legend."""

    label: str
    colour: str
    mark: Literal["solid", "dashed", "dotted", "band", "dot", "ring", "cross"] = "solid"
    width: float = 2
    alpha: float = 1


class ModelLooks(NamedTuple):
    mean: Look
    band_68: Look
    band_95: Look


def model_looks(name: str, colour: str) -> ModelLooks:
    bands = Look("68%", colour, "band", alpha=0.3), Look("95%", colour, "band", alpha=0.22)
    return ModelLooks(Look(f"{name} mean", colour), *bands)


DNS = Look("DNS", "#e2620a", width=1.8)
EXACT = DNS._replace(label="Exact")
NOR = Look("NOR", "#009e73", "dashed")
ENOR, BNOR = model_looks("ENOR", "#1f7fd1"), model_looks("BNOR", "#9467d8")
REALISATIONS = Look("Realisations", GREY, width=1, alpha=0.9)
ERROR_FIELD = ENOR.mean._replace(label="Draws of the error field", width=1.3)
LOCALISATION = Look("Localisation length", "#cc79a7")
BURN_IN = Look("Burn-in", GREY, "band", alpha=0.2)
PRIOR = Look("Prior", GREY, "dashed")
GUIDE = Look("", GREY, "dotted", width=1.2)
BEFORE = Look("Before", GREY, "dashed", width=1.2)
PUBLISHED = Look("Published", "#9467d8", "band", alpha=0.28)
ONE_REALISATION = Look("A realisation", "#1f7fd1", "dotted", width=1.2)
UNSEEN = Look("", GREY, alpha=0)  # only sets the axes


# What a legend says in place of the paper's abbreviations, which remain the names of the series in a CSV file.
_IN_WORDS = {
    "DNS": "Exact (DNS)",
    "NOR": "Best single model (NOR)",
    "ENOR mean": "Forecast (ENOR)",
    "BNOR mean": "Forecast (BNOR)",
    "68%": "68% band",
    "95%": "95% band",
}


def in_words(label: str) -> str:
    return _IN_WORDS.get(label, label)


def _palette(*colours: str) -> tuple[str, ...]:
    """Blend the colours into the 64 steps of an image."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]).T
    steps = np.linspace(0, len(colours) - 1, 64)
    blended = np.rint([np.interp(steps, range(len(colours)), channel) for channel in channels])
    return tuple("#" + step.astype(np.uint8).tobytes().hex() for step in blended.T)


BLUE_TO_RED = _palette("#053061", "#4393c3", "#f7f7f7", "#d6604d", "#67001f")
WHITE_TO_BLACK = _palette("#ffffff", "#000000")


def series_look(index: int, label: str) -> Look:
    """Return the look of one of several like curves, such as packets or runs."""
    marks: tuple[Literal["solid", "dashed"], ...] = ("solid", "dashed")
    return Look(label, CHAIN_COLOURS[index % len(CHAIN_COLOURS)], marks[index // len(CHAIN_COLOURS) % 2])


def chain_look(chain: int) -> Look:
    return Look(f"Chain {chain + 1}", CHAIN_COLOURS[chain % len(CHAIN_COLOURS)], width=1, alpha=0.75)
