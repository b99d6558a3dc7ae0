"""The stages of a run, with the words that a status line shows for each."""

from enum import Enum


class Stage(Enum):
    COMPILING = "Compiling", "The solver is built for this processor, once after installing."
    SIMULATING = "Simulating the bar", "Exact waves through every layer make the training data."
    FITTING = "Fitting NOR", "The best single kernel becomes the centre of the prior."
    INFERRING = "Inferring the field", "The waves show where the bar is softer or stiffer, and so its l_gp."
    EXPANDING = "Finding the mode", "The posterior's peak and shape make the cheap coarse level."
    MATCHING = ("Building the levels", "Draws from the prior show how far the step-wise model is off.")
    BURN_IN = "Burn-in", "The chains start far apart and walk in towards the posterior."
    SAMPLING = "Sampling", "The coarse level proposes; the full model accepts or rejects."
    PREDICTING = "Predicting", "The last draws are sent along the long bar."
    MEASURING = ("Measuring", "Packets time the group velocity, and the uncertainty is split by source.")

    def __init__(self, label: str, meaning: str) -> None:
        self.label, self.meaning = label, meaning
