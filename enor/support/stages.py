"""The stages of a run, with the words that a status line shows for each."""

from enum import Enum


class Stage(Enum):
    COMPILING = "Compiling", "The solver is built for this processor, once after installing."
    SIMULATING = "Simulating the bar", "Exact waves through every layer make the training data."
    FITTING = "Fitting NOR", "The best single model is found. The sampler will search around it."
    INFERRING = "Inferring the field", "The waves show where the bar is softer or stiffer, and so its l_gp."
    EXPANDING = (
        "Finding the mode",
        "The most likely parameters are found, and a cheap model is built around them.",
    )
    MATCHING = ("Building the levels", "Draws from the prior show how far the step-wise model is off.")
    BURN_IN = "Burn-in", "The chains start far apart and walk in towards the posterior."
    SAMPLING = "Sampling", "A cheap model proposes each draw, and the full model accepts or rejects it."
    PREDICTING = "Predicting", "Wave packets are sent through the last realisations of the model."
    MEASURING = ("Measuring", "More packets are timed, to measure the group velocity.")
    # On a cluster, either of these can hold up any other stage.
    WAITING_FOR_WORKER = (
        "Waiting for a Dask worker",
        "The scheduler has none that can work. The work goes on when one joins.",
    )
    WAITING_FOR_SCHEDULER = (
        "Waiting for the Dask scheduler",
        "It has stopped answering. The work goes on if it is back soon, and can otherwise be resumed.",
    )

    def __init__(self, label: str, meaning: str) -> None:
        self.label, self.meaning = label, meaning
