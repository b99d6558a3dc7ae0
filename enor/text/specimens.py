"""`Specimen`: what was simulated or measured, as all who show or judge a result need to know it.

The translation of settings picks one, and a result stores its name. Nothing else asks which it is.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any


@dataclass(frozen=True)
class Specimen:
    name: str
    input_charts: tuple[str, ...]  # that show the data as they were given
    layer_charts: tuple[str, ...]  # that need the layers to be known
    takes_any_packet: bool  # whether the exact wave is known for every frequency, or only for its own tests
    is_private: bool  # whether it is one visitor's data, so that nothing computed from it may outlive them
    verdicts: tuple[str, ...]  # their keys in a summary

    # The words for it.
    question: str
    waiting: str
    truth: str
    signal: str
    loads: str
    loads_and_tests: str
    tests: str
    far_tests: str
    test_menu: str
    test_title: str  # with the fields `time` and `label`
    test_label: str  # with the fields `number` and `frequency`
    test_name: str  # the same
    outside_the_band: str  # in which the kernel was learnt
    kernel_note: str = ""
    test_axis: str = "x"  # the coordinate along which a test is drawn
    infers_field: bool = True  # whether its waves are dense enough to show the field itself

    @staticmethod
    def of(attributes: Mapping[str, Any]) -> "Specimen":
        """Return that of a summary, or of the attributes of predictions or scores."""
        # Before format 6, a summary had no source.
        return _BY_NAME[attributes.get("source") or ("record" if attributes.get("record_band") else "bar")]


BAR = Specimen(
    name="bar",
    input_charts=(),
    layer_charts=("bar", "measured_velocity", "localisation"),
    takes_any_packet=True,
    is_private=False,
    verdicts=("trust",),
    question="Can a simple model predict a wave far along a layered bar?",
    waiting="Simulating the bar…",
    truth="DNS",
    signal="Displacement u",
    loads="Load: sources by k, ramped waves by frequency",
    loads_and_tests="Sources by k, ramped waves by frequency, and far packets",
    tests="unseen packets",
    far_tests="far packets",
    test_menu="Frequency",
    test_title="Wave packet at t = {time}, {label}",
    test_label="{frequency}",
    test_name="A far packet at {frequency}",
    outside_the_band="the model does not follow the loss",
)
RECORD = Specimen(
    name="record",
    input_charts=("record", "spectrum"),
    layer_charts=(),
    takes_any_packet=False,
    is_private=True,
    verdicts=("trust", "trust_speeds"),
    question="Can a simple model, learnt from parts of this record, predict the rest of it?",
    waiting="Fitting the record…",
    truth="Record",
    signal="Signal",
    loads="Window",
    loads_and_tests="Windows: fitted, and held back",
    tests="held-back windows",
    far_tests="held-back waves",
    test_menu="Held back",
    test_title="Held-back waves, {time} on",
    test_label="Window {number:g}",
    test_name="Held-back window {number:g}",
    outside_the_band="the record is too weak, and the kernel is a guess",
    kernel_note="Detail that is finer than the record's shortest waves is a guess.",
)
SENSORS = replace(
    RECORD,
    name="sensors",
    input_charts=("sensors", "speed_image"),
    question="Can a simple model, learnt from some of these sensors, predict what the others measured?",
    loads="Frequency",
    loads_and_tests="Frequencies, and held-back sensors",
    tests="held-back sensors",
    far_tests="held-back sensors",
    test_menu="Sensor",
    test_title="{label} against its forecast",
    test_label="Sensor {number:g}",
    test_name="Sensor {number:g}",
    test_axis="trace_time",
    infers_field=False,
)
_BY_NAME = {each.name: each for each in (BAR, RECORD, SENSORS)}
