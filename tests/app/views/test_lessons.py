import re

import numpy as np
import pytest

import enor
from enor.jobs.replay import partway
from enor.previews import mlda_demonstration
from enor_app.server.run_store import EXAMPLES
from enor_app.views.lessons import figures, read_lessons
from tests.references.problems import SMALL


def test_every_lesson_has_its_parts_and_no_figure_typed_in():
    lessons = read_lessons()
    assert len(lessons) == 11
    for lesson in lessons:
        assert {"title", "button", "try", "figures"} <= set(lesson.setup)
        assert "<math" in lesson.body
        source = (EXAMPLES.parent / "lessons" / f"{lesson.name}.md").read_text(encoding="utf-8")
        prose = re.sub(r"\$\$.*?\$\$|\{\{.*?\}\}", "", source.split("+++")[2])
        assert set(re.findall(r"[0-9.]*[0-9]", prose)) <= {"1"}


def test_what_the_lessons_say_of_the_examples_is_so():
    known = figures()
    assert known["band_stop"] == pytest.approx(4.2053, abs=1e-4)
    assert known["periodic.training_crps"] < known["additive.training_crps"]
    assert known["periodic.r_hat_max"] <= 1.01 < 1.5 < known["single.r_hat_max"]
    assert known["single.fine_evaluations"] > known["periodic.fine_evaluations"]


def test_a_lecturer_can_add_replace_and_break_a_lesson(tmp_path):
    (tmp_path / "12-mine.md").write_bytes(
        '\ufeff+++\r\ntitle = "Mine"\r\n+++\r\nc is {{c0:.2f}} <script>'.encode()
    )
    (tmp_path / "1-dispersion.md").write_text('+++\nsettings = { "model.lgp" = 1 }\n+++\n')
    first, *_, last = read_lessons(tmp_path)
    assert (last.title, last.body.strip()) == ("Mine", "<p>c is 0.63 &lt;script&gt;</p>")
    assert "Did you mean model.l_gp" in first.body


@pytest.mark.slow
def test_the_examples_open_and_are_small():
    assert sum(path.stat().st_size for path in EXAMPLES.rglob("*")) < 10_000_000
    assert [enor.load_run(folder).summary["status"] for folder in EXAMPLES.glob("*/")] == ["finished"] * 6


def test_a_replay_shows_only_what_had_been_made(small_run):
    half = partway(small_run, 2 / 3)
    assert (half.summary["draws"], half.summary["status"]) == (30, "running")
    np.testing.assert_array_equal(
        half.predictions["packet_ensemble"], small_run.predictions["packet_ensemble"][:, :6]
    )
    assert "packet_band" not in partway(small_run, 0.1).predictions


def test_the_demonstrations_verdicts_follow_the_ratio_that_it_spells_out():
    shown = mlda_demonstration(SMALL)
    steps = shown.multilevel + shown.single
    assert all(step.accepted for step in steps if step.probability == 1)
    chances = np.array([step.probability for step in steps])
    assert abs(sum(step.accepted for step in steps) - chances.sum()) < 4 * np.sqrt(chances @ (1 - chances))
    for step, following in zip(shown.multilevel, shown.multilevel[1:], strict=False):
        np.testing.assert_array_equal(following.start, step.path[-1] if step.accepted else step.start)
