"""Runs side by side: the settings in which they differ, and their scores. All is in the inputs' own units."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from enor.results.run import Run
from enor.results.summary import prediction_figures
from enor.settings import OF_READING, PARAMETERS, POWERS, Settings, applies, as_text, scales_of, units_of
from enor.text import wording

_MOST_LISTED = 4  # layers, or numbers of a setting
_OF_THE_TEST = ("bar.length", "bar.layer_units")  # the bar's other settings say what material it is

_EVEN_IF_AUTO = ("model.l_gp", "prediction.time")  # the scores cannot be read without them


class Comparison(NamedTuple):
    """Each row has a cell for each run."""

    settings: dict[str, list[str]]  # by their keys
    scores: dict[str, list[str]]  # by their labels
    notes: list[str]  # on what cannot be compared


def compare(runs: Sequence[Run]) -> Comparison:
    all_settings = [run.settings for run in runs]
    keys = [key for key in PARAMETERS if key not in OF_READING and _differs(key, all_settings)]
    settings = {key: _cells(key, all_settings) for key in keys if key != "bar.layer_units"}
    figures = [_figures(run) for run in runs]
    scores = {label: [each.get(label, wording.NO_VALUE) for each in figures] for label in _merged(figures)}
    return Comparison(settings, scores, _notes(runs, list(settings)))


def _differs(key: str, all_settings: list[Settings]) -> bool:
    using = [each for each in all_settings if applies(key, each)]
    if len({_meaning(key, each) for each in using}) > 1:
        return True
    return 0 < len(using) < len(all_settings) and len({each[key] for each in all_settings}) > 1


def _meaning(key: str, settings: Settings) -> Hashable:
    """Return what is equal for equal values. A stored number stands for another length in another material."""
    value = settings.number(key) if key in _EVEN_IF_AUTO else settings[key]
    if key == "bar.layers":
        return value, settings["bar.layer_units"]
    if key not in POWERS or isinstance(value, str):
        return value
    scales = scales_of(settings)
    unit = scales.factor(*POWERS[key]) / scales.shown(*POWERS[key])[0]
    shown = filter(None, units_of(settings).numbers(key, value, 12).split(","))
    return scales.is_si, *(f"{float(each) * unit:.9g}" for each in shown)


def _cells(key: str, all_settings: list[Settings]) -> list[str]:
    """Write each run's value. Values that differ but would read alike are numbered."""
    values = [
        (_text(key, each), _meaning(key, each)) if applies(key, each) else (wording.NO_VALUE, None)
        for each in all_settings
    ]
    cells = []
    for text, meaning in values:
        alike = list(dict.fromkeys(other for words, other in values if words == text))
        cells.append(text if len(alike) == 1 else f"{text} (version {alike.index(meaning) + 1})")
    return cells


def _text(key: str, settings: Settings) -> str:
    value, units = settings[key], units_of(settings)
    if key == "bar.layers":
        return _layers_text(value, settings["bar.layer_units"])
    if key == "data.record":
        return (wording.file_names(settings["data.file"]) or "a record") if value else "none"
    if value == "auto" and isinstance(number := settings.number(key), float):
        return f"auto ({units.text(key, number)})"
    if isinstance(value, tuple) and len(value) > _MOST_LISTED:
        return f"{len(value)} from {units.text(key, min(value))} to {units.text(key, max(value))}"
    return units.text(key, value) or "none"


def _layers_text(layers: Sequence[Sequence[float]], units: Sequence[str]) -> str:
    if len(layers) > _MOST_LISTED:
        return f"{len(layers):,} layers, {sum(row[0] for row in layers):.4g} {units[0]}".strip() + " in all"
    return "; ".join(
        ", ".join(f"{value:.6g} {unit}".strip() for value, unit in zip(row, units, strict=True))
        for row in layers
    )


def _figures(run: Run) -> dict[str, str]:
    """Name packets by their real frequency, since the same one in the settings is another in another bar."""
    scales = scales_of(run.settings)
    real = prediction_figures(run.predictions)["packet_omega"]  # which early formats' summaries lack
    summary = {**run.summary, **scales.as_attributes(), "packet_omega": real}
    if real and not scales.is_si:
        factor = scales.factor(0, -1)
        for name in ("packet_relative_crps", "packet_ideal_relative_crps"):
            scores = summary.get(name, {}).items()
            summary[name] = {as_text(float(f"{real[key] * factor:.4g}")): score for key, score in scores}
    return {"Converged": "yes" if summary["converged"] else "no"} | wording.run_figures(summary)


def _merged(orders: Iterable[Iterable[str]]) -> list[str]:
    """Join lists of labels. A new label goes before the next one of its own list that is known."""
    labels: list[str] = []
    for order in orders:
        place = len(labels)
        for label in reversed(list(order)):
            if label in labels:
                place = labels.index(label)
            else:
                labels.insert(place, label)
    return labels


def _notes(runs: Sequence[Run], keys: list[str]) -> list[str]:
    notes = []
    if any(key == "data.record" or (key.startswith("bar.") and key not in _OF_THE_TEST) for key in keys):
        notes.append(
            "These runs are of different bars or records, so their scores are of different waves. "
            "The training CRPS cannot be compared, and a lower relative CRPS may only mean an easier test."
        )
    elif any(key == "bar.length" or key.startswith("training.") for key in keys):
        notes.append("These runs were trained on different waves, so the training CRPS cannot be compared.")
    if "prediction.time" in keys and all(applies("prediction.time", run.settings) for run in runs):
        notes.append("Their packets travel for different times, and errors grow with time.")
    if len({scales_of(run.settings).is_si for run in runs}) > 1:
        notes.append(
            "Only some of them have units. The others' lengths, times and speeds cannot be compared with theirs."
        )
    if any(run.summary["status"] != "finished" for run in runs):
        notes.append("Not all of them are finished, so their scores may still change.")
    return notes
