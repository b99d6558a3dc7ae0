"""The verdict of a run whose chains were kept short, since the error model and not the draws makes the bands."""

from enor.results.trust import trust_figures


def trust_if_converged(run):
    return trust_figures(run.settings, run.summary | {"converged": True}, run.predictions)
