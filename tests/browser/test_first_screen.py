import re

import pytest
from playwright.sync_api import expect

import enor
from tests.browser.proxy import reverse_proxy

LIVE_PLOTS = ("traces", "kernel", "group_velocity", "packet")


def test_a_newcomer_finds_a_result_and_moves_l_gp(server, open_page):
    page = open_page(server.url(""), 1280, 720)
    expect(page.status).to_have_text("Converged")
    expect(page.page.get_by_role("note")).to_contain_text("Trust: good")
    for plot in LIVE_PLOTS:
        page.wait_until_shown(plot)
        box = page.box(plot)
        assert box["bottom"] <= 720
        assert box["width"] > 400
    assert page.lost_axes() == []

    page.page.get_by_label("Published method").check()
    expect(page.card("packet")).to_contain_text("The published method: error")
    axes = {plot: page.x_range(plot) for plot in LIVE_PLOTS[1:]}
    before = {plot: page.fingerprint(plot) for plot in LIVE_PLOTS[1:]}
    page.slider.press("End")
    expect(page.status).to_contain_text("Nothing is sampled")
    for plot, fingerprint in before.items():
        expect(page.card(plot)).to_contain_text("(preview)")
        expect(page.card(plot)).to_contain_text("Before")
        assert page.fingerprint(plot) != fingerprint
        assert page.x_range(plot) == pytest.approx(axes[plot], abs=0.01)

    page.card("packet").get_by_role("button", name="Enlarge").click()
    expect(page.button("Close")).to_be_visible()
    assert page.lost_axes() == []
    assert page.box("packet")["width"] > 1200
    page.page.keyboard.press("Escape")
    page.enter("Correlation length", "auto")
    expect(page.status).to_have_text("Converged")


@pytest.mark.slow
def test_a_run_fills_the_plots_and_converges(server, open_page):
    page = open_page(server.url("enor_app?preset=quick&sampler.draws=420"))
    expect(page.button("Stop")).to_be_disabled()
    page.button("Run").click()
    expect(page.status).to_contain_text("Sampling")
    for plot, fingerprint in [(plot, page.fingerprint(plot)) for plot in LIVE_PLOTS]:
        page.wait_for_change(plot, fingerprint)
    assert "converged" not in page.page.locator("main").inner_text().lower()

    expect(page.status).to_have_text("Converged")
    expect(page.page.get_by_role("note")).to_contain_text("Trust: poor")
    assert page.lost_axes() == []
    page.page.reload()
    expect(page.status).to_have_text("Converged")
    assert page.wait_for_change("traces", 0) > 0


@pytest.mark.slow
def test_a_long_run_answers_survives_a_reload_and_stops(server, open_page):
    page = open_page(
        server.url("enor_app?preset=quick&sampler.draws=20000&prediction.members=2000", host="localhost")
    )
    page.button("Run").click()
    expect(page.status).to_contain_text("Sampling")

    whole = page.x_range("kernel")
    page.zoom_into("kernel")
    page.page.wait_for_timeout(500)
    zoomed = page.x_range("kernel")
    page.wait_for_change("kernel", page.fingerprint("kernel"))
    assert page.x_range("kernel") == zoomed != whole

    page.enter("Correlation length", "0.7")
    expect(page.status).to_contain_text("Nothing is sampled")
    expect(page.text("Your run with Correlation length l_gp 10 is at")).to_be_visible()

    page.page.reload()
    expect(page.field("Correlation length")).to_have_value("0.7")
    page.button("Show your run").click()
    expect(page.status).to_contain_text("Sampling")
    expect(page.field("Correlation length")).to_have_value("10")

    def workers_are_busy():
        page.page.wait_for_timeout(1500)
        before = server.worker_seconds()
        page.page.wait_for_timeout(1000)
        return server.worker_seconds() - before > 0.1

    page.tab("Learn")  # on the Overview, idle workers fill the slider's stops
    page.button("Pause").click()
    expect(page.status).to_contain_text("Paused")
    server.wait_until_idle(60)  # a preview that was asked for is no part of the run, and goes on to its end
    expect(page.status).to_contain_text("Paused")
    page.button("Resume").click()
    assert workers_are_busy()
    page.button("Stop").click()
    expect(page.status).to_contain_text("draws of each chain are kept")
    assert not workers_are_busy()
    run = enor.load_run(server.folder / "runs" / re.search("run=([^&]+)", page.page.url)[1])
    expect(page.status).to_contain_text(f"Stopped {run.summary['draws']} draws")


@pytest.mark.slow
def test_the_previews_follow_the_controls_and_errors_are_sentences(server, open_page):
    page = open_page(server.url("enor_app?preset=quick&model.l_gp=<b>ten</b>&run=../../etc"))
    alert = page.page.get_by_role("alert")
    expect(alert).to_be_visible()
    expect(page.field("Disorder")).to_be_disabled()
    expect(page.text("L/2 = 10")).to_be_visible()
    expect(page.page.get_by_text("Band stop")).to_be_visible()

    before = {plot: page.fingerprint(plot) for plot in ("group_velocity", "packet")}
    page.choose("Microstructure", "random")
    for plot, fingerprint in before.items():
        page.wait_for_change(plot, fingerprint)
    expect(page.page.get_by_text("Disorder traps waves")).to_be_visible()

    page.slider.press("ArrowLeft")
    expect(page.field("Correlation length")).to_have_value("5")
    expect(page.page).to_have_url(re.compile(r"\?preset=quick&bar.microstructure=random&model.l_gp=5$"))
    page.page.locator(".slider-disorder").press("ArrowLeft")
    expect(page.field("Disorder")).to_have_value("0.4")

    page.enter("Disorder", "<i>1</i>")
    expect(alert).to_have_text("“Disorder D” must be a number from 0 to below 1, not '<i>1</i>'.")
    expect(page.button("Run")).to_be_disabled()
    page.field("Disorder").fill("0.9")
    page.button("Run").click()  # with no Enter before it
    expect(page.page).to_have_url(re.compile("bar.disorder=0.9.*run="))
    page.button("Stop").click()
    expect(page.status).to_contain_text("Stopped")

    page.choose("Microstructure", "periodic")
    page.button("Advanced").click()
    page.enter("Window start", "0")
    expect(page.status).to_contain_text("does not reach the bar's interior")


@pytest.mark.slow
def test_plain_panel_serve_behind_a_proxy_waits_out_a_restart(panel_server, open_page, tmp_path):
    with reverse_proxy(tmp_path, panel_server.port) as port:
        page = open_page(f"http://127.0.0.1:{port}/lab/enor_app?preset=quick&sampler.draws=20000")
        page.button("Run").click()
        expect(page.status).to_contain_text("Sampling")
        expect(page.page.get_by_role("definition").nth(2)).to_contain_text("%")
        with page.page.expect_response(lambda response: response.status == 502):
            panel_server.stop()
        page.page.wait_for_event("response", lambda response: response.status == 502)
        expect(page.page.get_by_text("connection to the server was lost")).to_be_visible()
        panel_server.start()
        expect(page.status).to_contain_text("draws of each chain are kept")
        page.button("Resume run").click()
        expect(page.status).to_contain_text("Sampling")
        page.page.close()
    page.complaints[:] = [text for text in page.complaints if not re.search("(?i)connect|502|405", text)]
