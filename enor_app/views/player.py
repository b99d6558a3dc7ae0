"""Play, step and scrub through numbered frames."""

import time

import panel_material_ui as mui


class Player:
    def __init__(self, label: str, frames: int, seconds_per_frame: float) -> None:
        self._frames, self._seconds, self._due = frames, seconds_per_frame, 0.0
        self.playing = False
        small = {"variant": "outlined", "margin": 0, "width": 86}
        self._play = mui.Button(label="Play", on_click=lambda _: self.play(not self.playing), **small)
        step = mui.Button(label="Step", on_click=self._step, **small)
        self._slider = mui.IntSlider(
            label=label, start=0, end=frames - 1, value=0, show_value=False, size="small",
            margin=(0, 10), sizing_mode="stretch_width", css_classes=["grow"],
        )  # fmt: skip
        self.widgets = self._play, step, self._slider

    def play(self, playing: bool = True) -> None:
        self.playing = playing
        self._play.label = "Hold" if playing else "Play"

    def go_to(self, frame: int) -> None:
        self._slider.value = frame % self._frames

    def frame(self, may_advance: bool = True) -> int:
        if self.playing and may_advance and time.monotonic() >= self._due:
            self._due = time.monotonic() + self._seconds
            self.go_to(self._slider.value + 1)
        return int(self._slider.value)

    def _step(self, event: object) -> None:
        self.play(False)
        self.go_to(self._slider.value + 1)
