"""Play, step and scrub through numbered frames."""

from collections.abc import Callable

import panel_material_ui as mui
import param

from enor_app.session.scheduler import Scheduler


class Player(param.Parameterized):
    """The server advances the frames, and not the browser, so that a full room slows the film and not the controls."""

    def __init__(
        self, scheduler: Scheduler, label: str, frames: int, seconds: float, can_play: Callable[[], bool]
    ) -> None:
        super().__init__()
        self._scheduler, self._frames, self._seconds, self._can_play = scheduler, frames, seconds, can_play
        self._playing = self._is_due = False
        small = {"variant": "outlined", "margin": 0, "width": 86}
        self._play = mui.Button(label="Play", on_click=lambda _: self.play(not self._playing), **small)
        step = mui.Button(label="Step", on_click=self._step, **small)
        self.slider = mui.IntSlider(
            label=label, start=0, end=frames - 1, value=0, show_value=False, size="small",
            margin=(0, 10), sizing_mode="stretch_width", css_classes=["grow"],
        )  # fmt: skip
        self.widgets = self._play, step, self.slider

    def play(self, playing: bool = True) -> None:
        self._playing, self._play.label = playing, "Hold" if playing else "Play"
        self.go_on()

    def go_on(self) -> None:
        """Ask for the next frame, if it is playing. Call this once there is something to show."""
        if self._playing and not self._is_due:
            self._is_due = True
            self._scheduler.next_frame(self._advance, self._seconds)

    def go_to(self, frame: int) -> None:
        self.slider.value = frame % self._frames

    def _advance(self) -> None:
        self._is_due = False
        if self._playing and self._can_play():
            self.go_to(self.slider.value + 1)
            self.go_on()

    def _step(self, event: object) -> None:
        self.play(False)
        self.go_to(self.slider.value + 1)
