"""Seeded changes to a valid text, at the level of its bytes, its words and its lines."""

import re

_WORDS = (
    *("", "0", "-1", "1", "2", "0.5", "1e-9", "1e9", "1e-320", "1e308", "-1e308", "1e999", "9" * 30, "9" * 5000),
    *("nan", "inf", "-inf", "n/a", "#N/A", "-999.25", "1,200", "1.2.3", "²", "٣", "１", "12:30:00", "2024-05-01"),
    *("mm", "us", "GPa", "m/s", "V", "kHz", "degC", "dB", "(m-1)", "(10^99 m)", "(0 s)", '(")', "1e-300mm", "1e300s"),
    *("time", "x", "thickness", "E", "Total", "DT", "auto", "none", "true", "[]", "[[1]]", "{}", "{a=1}", "µ", "İ"),
)  # fmt: skip
_MARKS = (
    *"\"',;\t\n\r |#%~.:=&-+()[]{}/\\\0\x0c\x1c\x85\xa0\u2028",
    "  ",
    "\n\n",
    "%00",
    "%ff",
    "\n~A\n",
    "\n~C\n",
)
_WORD = re.compile(r"[\w.+-]+")
_ENCODINGS = ("utf-8",) * 12 + ("utf-16", "utf-16-be", "cp1252", "utf-8-sig")


def mutated(text, rng):
    """Return the text's bytes after one to four changes."""
    for _ in range(rng.choice((1, 1, 2, 3, 4))):
        text = rng.choice(_CHANGES)(text, rng)
    content = text.encode(rng.choice(_ENCODINGS), errors="replace")
    if rng.random() < 0.05:
        place = rng.randrange(len(content) + 1)
        content = content[:place] + rng.randbytes(rng.randrange(1, 4)) + content[place + 1 :]
    return content


def _place(text, rng):
    """Headers are short and matter most, so the start is favoured."""
    return int(len(text) * rng.random() ** rng.choice((1, 4)))


def _replace_word(text, rng):
    match = _WORD.search(text, _place(text, rng))
    return text[: match.start()] + rng.choice(_WORDS) + text[match.end() :] if match else text


def _replace_value(text, rng):
    match = re.compile(r"(?<=[=,;\t ])[\w.+-]+").search(text, rng.randrange(len(text) + 1))
    return text[: match.start()] + rng.choice(_WORDS) + text[match.end() :] if match else text


def _replace_column(text, rng):
    word, column, first = rng.choice(_WORDS)[:40], rng.randrange(4), _place(text, rng)
    cell = re.compile(rf"(?m)^((?:[^,;\t \n]*+[,;\t ]++){{{column}}})[^,;\t \n]*+")
    return text[:first] + cell.sub(lambda match: match[1] + word, text[first:])


def _insert(text, rng):
    place = _place(text, rng)
    return text[:place] + rng.choice(_MARKS) + text[place + rng.randrange(3) :]


def _repeat(text, rng):
    """Long runs show patterns that backtrack, and loops that are quadratic."""
    place = _place(text, rng)
    piece = rng.choice((text[place : place + rng.randrange(1, 8)], rng.choice(_MARKS)))
    return text[:place] + piece * rng.choice((2, 50, 1500, 12_000)) + text[place:]


def _replace_everywhere(text, rng):
    return text.replace(rng.choice((*',;\t\n ."=e1', "mm")), rng.choice((*_MARKS, "")))


def _cut(text, rng):
    place = _place(text, rng)
    return rng.choice((text[:place], text[place:], text[:place] + text[place + rng.randrange(200) :]))


def _move_line(text, rng):
    lines = text.split("\n")
    place = _place(lines, rng)
    line = lines.pop(place) if rng.random() < 0.6 else lines[place]
    lines[_place(lines, rng) : 0] = [line] * rng.randrange(3)
    return "\n".join(lines)


_CHANGES = (
    *(_replace_word, _replace_value, _insert) * 2,
    *(_replace_column, _repeat, _replace_everywhere, _cut, _move_line),
)
