"""The one place that defines the terms of the page, the reports and the handout."""

import re
from functools import cache

from markupsafe import Markup

from enor_app.reporting.markup import joined, tag

_EXACT = (
    "The true wave, from a simulation of every layer. The paper calls it direct numerical simulation (DNS)."
)
_BEST = (
    "The one model that fits the short training waves best, with no allowance for its own error. "
    "The paper calls it nonlocal operator regression (NOR)."
)
_FORECAST = (
    "The mean of many possible models. Each is the best single model with a random error built into it, "
    "which the paper calls embedded nonlocal operator regression (ENOR)."
)
_CRPS = (
    "The continuous ranked probability score: the mean error of a forecast that has a band. "
    "It punishes a band that misses the truth, and one that is wider than it need be. Lower is better."
)
_IDEAL = (
    "The score of the best forecast that knows the material, but not where this bar's layers lie. "
    "It is estimated from random bars, so a model can beat it a little by chance."
)
_REALISATION = "One possible model: the kernel with one random draw of the error field."
_COVERAGE = "The share of the exact wave that lies inside the 95% band. An honest band covers about 95%."

MEANINGS = {
    "Exact": _EXACT,
    "DNS": _EXACT,
    "Best single model": _BEST,
    "NOR": _BEST,
    "Forecast": _FORECAST,
    "ENOR": _FORECAST,
    "BNOR": "The usual alternative to ENOR: it adds noise to the model's output, and leaves the model itself alone.",
    "68% band": "The model expects the truth inside this band 68 times in 100.",
    "95% band": "The model expects the truth inside this band 95 times in 100.",
    "Before": "The outline of the 95% band that was on screen before your last change.",
    "Published": (
        "The method as its paper gives it, on the same bar and with the same l_gp. "
        "Its 95% band is drawn in violet, to compare with ours."
    ),
    "l_gp": (
        "The correlation length: the distance over which the model's error stays alike. "
        "A short one changes from layer to layer, and a long one is alike along the whole bar."
    ),
    "error field": "A random function along the bar. It makes the model stiffer in some places and softer in others.",
    "realisation": _REALISATION,
    "kernel": "What the model learns: how stiff the spring between two points is, against their distance.",
    "wave packet": "A short burst of waves of about one frequency ω. The model is never trained on these.",
    "group velocity": "The speed at which a wave packet travels.",
    "phase velocity": "The speed at which a single crest travels.",
    "attenuation": "How quickly a wave fades as it travels along the bar.",
    "damping kernel": "The second kernel of a lossy bar: how strongly two points resist moving against each other.",
    "band stop": "The frequency above which the layers' echoes stop a wave from travelling.",
    "mean cell": "One stiff and one soft layer, each of its average thickness.",
    "relative CRPS": "The error of a forecast with its band: 0 is perfect, and 1 is no better than predicting no wave.",
    "CRPS": _CRPS,
    "ideal": _IDEAL,
    "best possible": _IDEAL,
    "coverage": _COVERAGE,
    "preview": "A quick estimate from the best fit alone. It is close to what Run gives, but has no verdict.",
    "trust": "Whether the forecast is right, judged on waves that the model was not fitted to.",
    "converged": "The chains agree, so more draws would give the same answer. That does not make the answer right.",
    "chain": "A sequence of random draws of the model's parameters. Several are run, to see whether they agree.",
    "burn-in": "The first draws of a chain. They still depend on its start, and are thrown away.",
    "posterior": "What is known of the parameters once the training waves have been seen.",
    "prior": "What is assumed of the parameters before any wave has been seen.",
    "MLDA": "Multilevel delayed acceptance: a cheap model proposes each draw, and the full model checks it.",
    "acceptance": "The share of the proposed draws that the full model took.",
    "R̂": "How far the chains disagree, for the worst parameter. It should end at or below 1.01.",
    "ESS": "The effective sample size: how many independent draws the chains are worth. It should reach 400.",
    "MCSE": "The Monte Carlo standard error: how far a mean could move if the chains were run again.",
    "Monte Carlo error": "How far a figure could move if its random draws were made again.",
    "sweep": "A full run for each of several values of l_gp.",
    "σ_gp": "The size of the error field, as a standard deviation.",
}
# Both Python and JavaScript read this. Its one group is the term, without a plural's s.
PATTERN = r"(?<![\w-])({})s?(?!\w)".format("|".join(sorted(MEANINGS, key=len, reverse=True)))
BY_LOWER_CASE = {word.lower(): meaning for word, meaning in MEANINGS.items()}


def term(text: object, meaning: str, **attributes: object) -> Markup:
    """Return text whose meaning appears on hover and on focus."""
    return tag("span", text, class_="term", tabindex=0, data_help=meaning, **attributes)


def with_terms(text: str) -> Markup:
    """Give each term in a text its meaning, where it first appears."""
    pieces: list[object] = []
    seen = set()
    start = 0
    for match in re.finditer(PATTERN, text, re.IGNORECASE):
        meaning = BY_LOWER_CASE.get(match[1].lower())
        if meaning and meaning not in seen:
            seen.add(meaning)
            pieces += [text[start : match.start()], term(match[0], meaning)]
            start = match.end()
    return joined([*pieces, text[start:]])


@cache
def glossary() -> Markup:
    words: dict[str, list[str]] = {}
    for word, meaning in MEANINGS.items():
        words.setdefault(meaning, []).append(word)
    entries = (joined([tag("dt", ", ".join(each)), tag("dd", meaning)]) for meaning, each in words.items())
    return tag("dl", *entries, class_="glossary")
