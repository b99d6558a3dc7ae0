"""Which result is on screen, and what is drawn beside it."""

import gc
import weakref

import numpy as np
import pytest

import enor
from enor.plots.style import PUBLISHED
from enor.previews import prepare_run
from enor_app.server import previews
from enor_app.server.previews import first_screen_subjects, stored_previews, subject_of
from enor_app.session import results
from enor_app.session.inputs import examples
from tests.app.open_page import OpenPage
from tests.references.problems import SMALL

SHARP = "Nothing is sampled"
# The kernel's fit stops in a flat valley, at a place that depends on the processor's rounding.
ACROSS_MACHINES = 0.05


@pytest.fixture
def page(host, opened):
    return opened(host, "run=small")


@pytest.fixture
def computed(monkeypatch):
    """Notes the l_gp of each preview that is begun."""
    begun = []

    def noting(settings, map_):
        begun.append(settings["model.l_gp"])
        return previews.light_previews(settings, map_)

    monkeypatch.setattr(results, "light_previews", noting)
    return begun


def beside(card):
    return {each["look"]["label"]: each["frame"] for each in card["beside"] if each["frame"]}


def ready(page):
    return [place for place, stop in enumerate(page.shown["stops"]) if "Not ready" not in stop["verdicts"]]


def test_a_new_l_gp_is_previewed_over_the_named_outline_of_the_run(page):
    sampled = page.shown["cards"]["kernel"]["frame"]
    page.use("model.l_gp", 1.5).until_verdict(SHARP)
    assert page.card("kernel")["title"] == "Kernel (preview)"
    assert beside(page.shown["cards"]["kernel"]) == {"Before: l_gp 10": sampled}
    previewed = page.shown["cards"]["kernel"]["frame"]
    page.use("model.l_gp", 10)
    assert page.shown["cards"]["kernel"]["frame"] == sampled
    assert beside(page.shown["cards"]["kernel"]) == {"Before: l_gp 1.5": previewed}


@pytest.mark.slow
def test_a_run_begins_from_the_mode_that_was_found_beside_its_preview(page, finish, monkeypatch):
    unprepared = finish(SMALL.replace({"model.l_gp": 1.7}))
    page.use("model.l_gp", 1.7)
    page.until(lambda: page.visit.host.work.is_done((prepare_run, page.settings)))
    monkeypatch.delattr("enor.algorithm.build_levels")
    page.use("Run").until(lambda: not page.visit.result().is_live)
    run = page.visit.result().run
    assert run.draws.equals(unprepared.draws)
    assert run.summary["fine_evaluations"] == unprepared.summary["fine_evaluations"]


def test_a_stop_that_is_not_ready_says_so_and_has_no_bands(page):
    assert ready(page) == []
    for stop in page.shown["stops"]:
        for name in ("packet", "kernel", "group_velocity"):
            assert page.band(stop["cards"][name]["frame"])["y"].size == 0
            assert "not ready" in page.frame(stop["cards"][name]["frame"])["caption"]


def test_stops_fill_from_the_nearest_and_give_way_to_a_typed_value(computed, page):
    page.until(lambda: len(ready(page)) >= 3)
    assert computed[:3] == [8, 4, 16]  # about l_gp = 10, on a bar of length 8
    before = len(computed)
    page.use("model.l_gp", 0.3).until_verdict(SHARP)
    assert 0.3 in computed[before : before + 2]
    assert len(computed) <= before + 3


def test_thirty_visitors_cause_one_computation(computed, host, opened):
    pages = [opened(host, "tab=Learn&run=small", f"visitor {i}").use("model.l_gp", 1.25) for i in range(30)]
    pages[0].close()  # the one who began it
    for page in pages[1:]:
        page.until_verdict(SHARP)
    assert computed == [1.25]
    assert SHARP in opened(host, pages[1].address, "a latecomer").text("verdicts")


def test_the_first_screen_and_its_stops_need_no_computing(computed, host, opened):
    page = opened(host, "")
    assert "Trust: good" in page.text("verdicts")
    page.use("published", "true").until(lambda: len(ready(page)) == 10)
    assert computed == []
    published = [beside(stop["cards"]["packet"])[PUBLISHED.label] for stop in page.shown["stops"]]
    assert len(set(published)) == 10
    page.use("slider:model.l_gp", 3)
    assert beside(page.shown["cards"]["packet"])[PUBLISHED.label] == published[3]
    assert "The published method: error" in opened(host, page.address).card("packet")["caption"]


def test_the_package_has_a_preview_for_each_stop_of_both_methods():
    wanted = {settings for subjects in first_screen_subjects().values() for settings in subjects}
    assert set(stored_previews()) == wanted, "run `python -m enor_app.examples previews`"


@pytest.mark.slow
@pytest.mark.parametrize("method", list(first_screen_subjects()))
def test_the_previews_in_the_package_are_not_stale(method):
    settings = first_screen_subjects()[method][5]
    preview = enor.preview(settings)
    stored, fresh = stored_previews()[settings].predictions, preview.predictions
    assert set(stored) == set(fresh)
    tolerances = dict.fromkeys(("packet_dns", "group_velocity_exact", "layer_thickness", "field"), 1e-3)
    tolerances |= dict.fromkeys(("kernel_band", "packet_band", "packet_relative_crps"), ACROSS_MACHINES)
    for name, share in tolerances.items():
        old, new = (np.nan_to_num(each[name].values) for each in (stored, fresh))
        error = np.linalg.norm(old - new) / np.linalg.norm(new)
        assert error < share, f"{name} is stale: run `python -m enor_app.examples previews`"
    assert stored_previews()[settings].summary["ln_sigma_gp"] == pytest.approx(
        preview.summary["ln_sigma_gp"], abs=0.02
    )


def test_work_in_the_background_is_always_in_view(page):
    page.use("sampler.draws", 100_000).use("Run").use("Pause")
    key = page.visit.view.run
    assert page.text("verdicts").startswith("Paused")
    page.use("model.l_gp", 1)
    assert "Your run with Correlation length l_gp 10 is paused at" in page.text("notes")
    page.use("l_gp").use("values", "1, 3").use("Sweep").use(f"Pause:{page.visit.view.sweep}")
    assert "Your sweep is paused at" in page.use("Learn").text("notes")
    assert page.use(f"show:{key}").settings == SMALL.replace({"sampler.draws": 100_000})


def test_a_sweep_has_just_the_values_in_its_box(page):
    page.use("l_gp").use("Sweep").use("Stop sweep").until(lambda: "Resume sweep" in page.controls)
    assert "of 9 runs" in page.text("content")
    page.use("values", "0.625; 40").use("Sweep")
    assert 'id="values-problem"' in page.shown["content"]
    assert "of 2 runs" in page.use("values", "1, 3").use("Sweep").text("content")


def test_the_other_method_survives_a_reload(host, opened, page):
    page.use("Fit").use("Compare with BNOR")
    again = opened(host, page.address)
    assert "Stop BNOR" in again.controls
    again.until(lambda: "Stop BNOR" not in again.controls)
    assert opened(host, page.address).card("other_training")["caption"].startswith("Mean sd")


def test_a_click_opens_a_sampled_run_and_nothing_outlives_its_settings(page):
    page.use("model.l_gp", 1).use("l_gp").send("click:scan_coverage", "9.5")
    assert (page.visit.view.run, page.settings) == ("small", SMALL)
    assert page.send("click:inferred", "0.7213").settings["model.l_gp"] == 0.721
    page.until(lambda: page.shown["cards"]["scan_sigma"]["frame"])
    assert page.use("model.error", "additive").shown["cards"] == {}


def test_settings_too_large_for_a_preview_leave_no_stale_plots(page):
    page.use("Advanced").use("model.ensemble", 64).use("bar.length", 2000).until_verdict("too large")
    assert all(page.shown["cards"][name]["message"] for name in ("packet", "kernel", "group_velocity"))


def test_a_closed_visit_leaves_nothing(host):
    page = OpenPage(host, "run=small").use("model.l_gp", 0.77).use("Waves")
    page.use("Overview").use("model.l_gp", 10)
    held = [weakref.ref(each) for each in (page.visit, page.visit.result().run)]
    page.close()
    del page
    gc.collect()
    assert [each() for each in held] == [None, None]
    assert host.work._wanted == {}


def test_the_page_keeps_no_upload_of_a_closed_visit(host, monkeypatch):
    monkeypatch.setattr(
        results, "light_previews", lambda settings, map_: None
    )  # the library has bounded caches
    page = OpenPage(host, "tab=Learn").upload("upload-record", ("own.nc", examples()["laser-scan.nc"][1]))
    page.use("model.l_gp", 7.7).use("Save and share")
    held = [
        weakref.ref(each)
        for each in (page.settings, subject_of(page.settings), page.visit.form.choices.input)
    ]
    page.close()
    del page
    gc.collect()
    assert [each() for each in held] == [None] * 3
