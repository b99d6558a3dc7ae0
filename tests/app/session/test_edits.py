"""The boxes, the address and what Run would sample are one state."""

import io
from functools import cache

import numpy as np
import pytest

from enor import Settings
from enor.settings import PARAMETERS, scales_of
from enor_app.session.inputs import examples
from tests.references.problems import SMALL

PICTURE = "photo.png", b"\x89PNG\r\n\x1a\n" + bytes(200)
LOG = "well.las", examples()["sonic-log.las"][1]
SCAN = "scan.nc", examples()["laser-scan.nc"][1]
LAMINATE = "laminate.csv", b"thickness (mm),E (GPa),density (kg/m3)\n5,70,2700\n7.5,100,8500\n"
THINNER = "thinner.csv", b"thickness (mm),E (GPa),density (kg/m3)\n2,70,2700\n3,100,8500\n"


@pytest.fixture
def page(host, opened):
    return opened(host, "tab=Learn&preset=quick")


def test_a_refused_edit_changes_nothing(host, opened):
    page = opened(host, "run=example:periodic")
    before = page.address, page.shown["cards"]
    page.use("sampler.draws", "model.l_gp")
    assert page.problems == ["“Draws” must be a whole number from 10 to 100000, not 'model.l_gp'."]
    assert (page.value("sampler.draws"), page.is_enabled("Run")) == ("model.l_gp", False)
    assert (page.address, page.shown["cards"]) == before
    page.use("sampler.draws", Settings()["sampler.draws"])
    assert (page.address, page.shown["cards"], page.problems) == (*before, [])


def test_run_waits_for_a_refused_stretch_and_a_refused_upload_keeps_the_log(page):
    page.upload("upload-table", LOG).use("bar.depth", "1520, 1600")
    kept = page.visit.state
    page.use("bar.depth", "1500, 1560").send("Run", "")
    assert (page.visit.state, page.value("bar.depth"), len(page.problems)) == (kept, "1500, 1560", 1)
    page.use("Undo").upload("upload-table", PICTURE)
    assert page.visit.state == kept
    assert "photo.png" in page.problems[0]
    assert page.use("Leave this file").value("bar.depth") == "1520,1600"


def test_a_refusal_goes_with_its_box(page):
    page.use("bar.microstructure", "random").use("bar.disorder", "2")
    assert not page.is_enabled("Run")
    assert page.use("bar.microstructure", "periodic").is_enabled("Run")


def test_a_log_and_its_run_are_the_same_page_after_a_restart(host, make_host, opened, page):
    page.upload("upload-table", LOG).use("bar.depth", "1520, 1600").use("Overview").use("Run").use("Stop")
    page.until_verdict("Stopped")
    for address in (page.address, f"run={page.visit.view.run}"):
        again = opened(make_host(), address)
        assert (again.settings, again.problems, again.value("bar.depth")) == (page.settings, [], "1520,1600")
        assert again.card("log") == page.card("log")
        assert again.card("bar")["columns"][0][0] == page.card("bar")["columns"][0][0]
    assert b"The well log" in again.use("Save and share").use("Report (HTML)").file[1]


def test_a_record_leaves_nothing_of_the_log_before_it(page):
    page.upload("upload-table", LOG).use("bar.depth", "1520, 1600").upload("upload-record", SCAN)
    assert "bar." not in page.address
    assert (page.settings["bar.layers"], page.settings["bar.depth"]) == ((), "longest")
    assert page.use("Back to the bar").value("bar.depth") == "1520,1600"


def test_a_typed_length_stays_in_millimetres(page):
    def millimetres():
        return 1000 * scales_of(page.settings).length * page.settings["model.l_gp"]

    page.upload("upload-table", LAMINATE).use("preset", "default").use("model.l_gp", "30")
    assert (page.value("model.l_gp"), millimetres()) == ("30", pytest.approx(30))
    page.upload("upload-table", THINNER)
    assert (page.value("model.l_gp"), millimetres()) == ("30", pytest.approx(30))


def test_taking_a_choice_back_brings_back_what_was_there(host, opened):
    page = opened(host, "tab=Learn")
    first = page.visit.state
    assert page.use("infer", "true").use("infer", "false").visit.state == first
    assert page.use("preset", "quick").use("preset", "long-range").visit.state == first
    page.use("model.l_gp", "10").use("preset", "quick").use("preset", "paper").use("preset", "long-range")
    assert page.settings["model.l_gp"] == 10
    while page.is_enabled("Undo"):
        page.use("Undo")
    assert page.visit.state == first


def test_a_preset_leaves_the_bar_alone_and_brings_its_l_gp_unless_one_was_chosen(host, opened):
    own = {"bar.microstructure": "random", "model.l_gp": 2}
    page = opened(host, "tab=Learn&bar.microstructure=random&model.l_gp=2&sampler.draws=77")
    assert page.use("preset", "quick").settings == Settings(own, preset="quick")
    page = opened(host, "tab=Learn&preset=default")
    assert page.use("preset", "long-range").settings == Settings(preset="long-range")


def test_subchain_can_be_set_and_then_has_its_effect(page):
    page.use("sampler.subchain", "50")
    assert (page.value("sampler.base"), page.settings["sampler.subchain"]) == ("random_walk", 50)


def test_a_question_is_about_the_run_that_it_names(host, opened):
    page = opened(host, "tab=Runs").use("tick:small", "true").use("Rename")
    page.use("tick:small", "false").use("tick:example:random", "true")
    (form,) = (name for name in page.controls if name.startswith("answer:"))
    assert "“small”" in form
    page.use(form, "mine")
    assert (host.runs.labels("small").title, host.runs.labels("example:random").title) == (
        "mine",
        "A random bar",
    )


@cache
def _unlabelled_record():
    x, t = np.arange(64), np.arange(400)[:, None]
    np.save(content := io.BytesIO(), np.sin(0.3 * (x - 0.5 * t)) * np.exp(-(((x - 0.5 * t + 40) / 15) ** 2)))
    return "bare.npy", content.getvalue()


_TEXTS = {
    "model.l_gp": ["0.5", "3", "30", "auto", "infer", "-1", "ten", ""],
    "model.error": ["embedded", "additive"],
    "bar.microstructure": ["periodic", "random", "table"],
    "bar.disorder": ["0.2", "0.7", "1", "abc"],
    "bar.seed": ["1", "2.5"],
    "bar.depth": ["1520, 1600", "1500, 1560", ""],
    "sampler.draws": ["50", "400", "abc", "1"],
    "sampler.subchain": ["20", "0"],
    "sampler.stop": list(PARAMETERS["sampler.stop"].objects),
    "sampler.method": ["mlda", "single"],
    "preset": ["default", "quick", "long-range"],
    "infer": ["true", "false"],
    "slider:model.l_gp": ["0", "4", "9"],
    "slider:bar.disorder": ["1", "8"],
    **{button: [""] for button in ("Undo", "steel-epoxy", "Back to the bar", "Leave this file")},
}


def _boxes(page):
    return {name: each["value"] for name, each in page.controls.items() if name in PARAMETERS}


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_after_any_sequence_the_boxes_the_address_and_the_run_agree(
    host, make_host, opened, monkeypatch, seed
):
    rng = np.random.default_rng(seed)
    started = []
    monkeypatch.setattr(
        type(host.jobs), "start", lambda jobs, visitor, settings, **source: started.append(settings) or ""
    )
    monkeypatch.setattr("enor_app.session.results.light_previews", lambda settings, map_: None)
    files = [PICTURE, LOG, LAMINATE, THINNER, SCAN, _unlabelled_record()]
    page = opened(host, "tab=Learn&run=small")
    history = [SMALL]
    kinds = []
    for _ in range(60):
        before = page.settings
        had_refusals = not page.is_enabled("Run")
        name = rng.choice(
            [*(key for key in _TEXTS if key in page.controls and page.is_enabled(key)), *"FFFRU"]
        )
        name = "Undo" if name == "U" and page.is_enabled("Undo") else name
        if name in ("R", "U"):
            page = opened(make_host() if name == "R" else host, page.address)
            assert page.settings == before
        elif name == "F":
            page.upload(rng.choice(["upload-table", "upload-record"]), files[rng.integers(len(files))])
            assert page.settings == before or not page.visit.form.refused_file
        else:
            page.use(name, rng.choice(_TEXTS[name]))
            if name in page.visit.form.refusals or (name == "Undo" and had_refusals):
                assert page.settings == before
            elif name == "Undo":
                assert page.settings in history
        history.append(page.settings)

        refused = {name for name, each in page.controls.items() if "aria-invalid" in each}
        kinds.append((bool(refused), bool(page.visit.form.choices.input)))
        started.clear()
        page.send("Run", "")
        assert started == ([] if refused else [page.settings])
        reloaded = opened(host, page.address)
        assert (reloaded.settings, reloaded.problems) == (page.settings, [])
        for key, text in _boxes(page).items():
            assert key in refused or text == reloaded.value(key), key
        if not refused and page.is_enabled("sampler.draws"):
            assert int(page.value("sampler.draws")) == started[0]["sampler.draws"]
    assert {(False, False), (False, True)} < set(kinds)  # and some with refusals
