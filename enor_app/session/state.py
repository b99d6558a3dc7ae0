"""What a visitor has chosen. The boxes, the address and the plots all derive from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from enor.settings import Settings
from enor_app.session.inputs import Input

TABS = ("Overview", "Waves", "Diagnostics", "Fit", "l_gp", "Runs", "Learn")
# The small choices within the tabs, by their names in the address.
PICKS = (
    *("packet", "trace_1", "trace_2", "trace_3"),
    *("omega", "drive", "burst", "pulse", "column", "sensitivity", "at", "quantity", "until"),
    *("parameter", "paired_with"),
    *("load", "score", "with_mean", "other_run"),
    *("values", "far_packet", "curve", "left", "right"),
    *("across", "up", "compared_wave"),
)


@dataclass(frozen=True)
class Choices:
    """What Run would sample. Its settings are always valid."""

    preset: str
    settings: Settings
    input: Input | None = None  # the file that the layers or the record were read from
    has_own_l_gp: bool = False  # if so, another preset leaves l_gp alone


@dataclass(frozen=True)
class View:
    tab: str = TABS[0]
    is_dark: bool = False
    shows_published: bool = False
    run: str = ""  # the key of the run that was last started or opened
    sweep: str = ""
    lesson: str = ""
    is_trying: bool = False  # whether the lesson's demonstration has been set up
    before_tour: str = ""  # the address from which the visitor began the lessons
    picks: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class State:
    choices: Choices
    view: View
