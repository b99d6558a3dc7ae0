"""Bundles of the scripts in `assets/scripts`, and whole pages that need no network."""

import base64
import gzip
import json
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path

from bokeh.settings import settings as bokeh_settings
from markupsafe import Markup

from enor_app.reporting import glossary
from enor_app.reporting.markup import asset, tag

CHART_SCRIPTS = ("frames", "figures", "chart", "help", "plot_keys")
CARD_SCRIPTS = (*CHART_SCRIPTS, "picture", "players", "cards", "patch")


def script_of(names: Iterable[str]) -> str:
    """Join scripts, which then see each other's names and keep them from the rest of the page."""
    terms = json.dumps({"pattern": glossary.PATTERN, "meanings": glossary.BY_LOWER_CASE})
    code = ";\n".join(asset(f"scripts/{name}.js") for name in names)
    return f'(() => {{\n"use strict"\nconst GLOSSARY = {terms}\n{code}}})()'


def maths_font() -> bytes:
    return files("enor_assets").joinpath("fonts/maths.woff2").read_bytes()


def stored_parts(parts: Mapping[str, bytes]) -> Markup:
    """Return the parts of frames as an element that `stored_parts.js` reads."""
    content = base64.b64encode(gzip.compress(b"".join(parts.values()), mtime=0)).decode()
    sizes = json.dumps([[name, len(part)] for name, part in parts.items()])
    return tag("script", Markup(content), type="application/octet-stream", data_parts=sizes)


def offline_page(title: str, body: Iterable[Markup], styles: str, scripts: Iterable[str]) -> str:
    folder = Path(bokeh_settings.bokehjs_path()) / "js"
    sources = [(folder / f"{name}.min.js").read_text(encoding="utf-8") for name in ("bokeh", "bokeh-api")]
    code = [tag("script", Markup(each)) for each in (*sources, script_of(scripts))]
    meta = Markup(
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    )
    icon = Markup('<link rel="icon" href="data:,">')
    head = tag("head", meta, tag("title", title), icon, tag("style", Markup(styles)))
    return f"<!doctype html>{tag('html', head, tag('body', *body, *code), lang='en')}"
