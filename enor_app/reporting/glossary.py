"""The page's abbreviations, spelt out."""

from markupsafe import Markup

from enor_app.reporting.markup import tag

_WORDS = {
    "DNS": "the exact simulation of every layer.",
    "NOR": "the best single kernel, with no allowance for its error.",
    "ENOR": "that kernel with its error embedded as a random field. BNOR adds noise to the output instead.",
    "l_gp": "how far that field stays alike. L is the length of the bar that the model learns from.",
    "Relative CRPS": "the error of a whole band: 0 is perfect, and 1 is no better than predicting zero.",
    "Ideal": "the score of the best forecast that does not know a random bar's layers.",
}


def glossary() -> Markup:
    return tag(
        "p",
        *(tag("span", tag("b", word), f": {meaning} ") for word, meaning in _WORDS.items()),
        class_="caption",
    )
