"""One control for each declared setting, made from its kind, label and help."""

import json
import math
from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from enor.settings import PARAMETERS, Choice, Settings, as_text, scales_of, units_of
from enor_app.reporting.glossary import with_terms
from enor_app.reporting.markup import group, joined, tag
from enor_app.server.caching import cached_with_settings
from enor_app.server.previews import STOP_DIVISORS, at_length, stop_lengths
from enor_app.session.edits import L_GP, box_text, can_be_set
from enor_app.views.controls import box, checkbox, menu, refusal
from enor_app.views.page import Page

_USUAL_VALUES = {
    "bar.disorder": [tenths / 10 for tenths in range(10)],
    "bar.tolerance": [0, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5],
    "bar.e2": [0.02, 0.05, 0.1, 0.16, 0.25, 0.35, 0.5, 0.75],
}


def settings_row(page: Page, *keys: str) -> Markup:
    """Return the controls of these settings side by side, and under them why an entry was refused."""
    if keys == (L_GP,):
        controls = _correlation_length(page)
    elif keys[0] in _USUAL_VALUES:
        controls = _with_slider(page, keys[0])
    else:
        controls = group("row equal", *(_control(page, key) for key in keys))
    return group("setting", controls, *(refusal(page, key) for key in keys), data_key=keys[0])


def nearest_stop(settings: Settings) -> int:
    lengths = stop_lengths(settings)
    l_gp = settings.number(L_GP)
    l_gp = settings.number("bar.length") / 2 if l_gp == "infer" else l_gp
    return min(range(len(lengths)), key=lambda stop: abs(math.log(lengths[stop] / l_gp)))


def can_slide(settings: Settings) -> bool:
    return can_be_set(settings, L_GP) and settings[L_GP] != "infer"


def _control(page: Page, key: str, label: str = "") -> Markup:
    form = page.visit.form
    parameter = PARAMETERS[key]
    unit = units_of(form.settings).unit(key)
    label = label or (f"{parameter.label} ({unit})" if unit else parameter.label)
    is_enabled = can_be_set(form.settings, key)
    enter = partial(form.enter, key)
    if isinstance(parameter, Choice):
        options = {each: each for each in parameter.objects}
        shown = box_text(form.settings, key)
        return menu(page, key, label, options, shown, enter, help=parameter.doc, is_enabled=is_enabled)
    action = page.on(key, enter)
    is_refused = key in form.refusals
    return box(
        key, label, form.text(key), is_refused, parameter.doc, data_action=action, disabled=not is_enabled
    )


def _with_slider(page: Page, key: str) -> Markup:
    values = _USUAL_VALUES[key]
    nearest = min(range(len(values)), key=lambda stop: abs(values[stop] - page.settings[key]))
    texts = list(map(as_text, values))
    label = f"Slider of {PARAMETERS[key].label}"
    slider = _slider(page, key, label, values, texts, texts, nearest, can_be_set(page.settings, key))
    return group("row equal", _control(page, key), slider)


def _correlation_length(page: Page) -> Markup:
    """The box and the labels are in the units of the plots."""
    settings = page.settings
    scales = scales_of(settings)
    lengths = stop_lengths(settings)
    texts, labels = stop_words(settings)
    nearest = nearest_stop(settings)
    l_gp = settings.number(L_GP)
    if l_gp == "infer":
        now = "inferred from the waves"
    elif math.isclose(l_gp, lengths[nearest]):
        now = labels[nearest]
    else:
        now = f"{scales.text(l_gp, 1, 0, 4)}, near {_stop_name(STOP_DIVISORS[nearest])}"
    heading = group("slider-label", with_terms("l_gp"), ": ", tag("b", data_label_of=L_GP, data_text=now))
    slider = _slider(page, L_GP, "l_gp", lengths, texts, labels, nearest, can_slide(settings))
    unit = scales.shown(1, 0)[1]
    entry = _control(page, L_GP, f"l_gp in {unit}" if unit else "")
    is_unused = not can_be_set(settings, L_GP)
    infer = checkbox(
        page, "infer", "Infer", l_gp == "infer", page.visit.form.set_inferred, disabled=is_unused
    )
    return joined([heading, slider, group("row", entry, infer)])


@cached_with_settings
def stop_words(settings: Settings) -> tuple[list[str], list[str]]:
    """Return what the box and the label say at each stop of l_gp."""
    texts, labels = [], []
    for divisor, l_gp in zip(STOP_DIVISORS, stop_lengths(settings), strict=True):
        texts.append(box_text(at_length(settings, l_gp), L_GP))
        labels.append(f"{_stop_name(divisor)} = {scales_of(settings).text(l_gp, 1, 0)}")
    return texts, labels


def _stop_name(divisor: float) -> str:
    return {0.5: "2L", 1: "L"}.get(divisor, f"L/{divisor}")


def _slider(
    page: Page,
    key: str,
    label: str,
    values: Sequence[float],
    texts: Sequence[str],
    labels: Sequence[str],
    place: int,
    is_enabled: bool,
) -> Markup:
    return tag(
        "input",
        type="range",
        max=len(values) - 1,
        value=place,
        disabled=not is_enabled,
        aria_label=label,
        class_=f"slider-{key.partition('.')[2]}",
        data_action=page.on(f"slider:{key}", lambda stop: page.visit.form.change({key: values[int(stop)]})),
        data_setting=key,
        data_texts=json.dumps(texts),
        data_labels=json.dumps(labels),
    )
