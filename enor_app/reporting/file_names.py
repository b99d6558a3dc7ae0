"""From a title, which may be anything, to a name that is safe on any disk."""

import re


def file_name(title: str, suffix: str) -> str:
    return (re.sub(r"(?:[^\w.]|\.{2,})+", "-", title).strip("-.")[:80] or "run") + suffix
