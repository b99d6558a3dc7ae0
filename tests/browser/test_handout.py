import numpy as np
import pytest
from playwright.sync_api import expect

from enor_app.cli import main

pytestmark = pytest.mark.slow
FIRST_SCREEN = ["--preset", "long-range", "--set", "bar.microstructure=random"]
PLOTS = "packet", "group_velocity", "kernel"


@pytest.fixture
def open_file(open_page):
    def open_file(path, *size):
        page = open_page(path.as_uri(), *size, is_offline=True)
        page.wait_until_shown("packet")
        return page

    return open_file


def test_the_pages_handout_draws_the_pages_bands_by_keyboard_and_offline(
    server, open_page, open_file, tmp_path
):
    page = open_page(server.url("enor_app?published=on&packet=2"))
    page.button("Save and share").click()
    page.button("Handout (HTML)").click()
    page.download("Save the handout").save_as(path := tmp_path / "handout.html")
    assert path.stat().st_size <= 5e6
    handout = open_file(path)
    expect(handout.status).to_have_text("Converged")
    handout.wait_until_shown("traces")
    handout.menu("Wave packet").press("ArrowDown")
    handout.page.get_by_role("switch").press("Space")
    for key in ("End", "ArrowLeft"):
        for each in (page, handout):
            each.slider.press(key)
        page.answered()
        for plot in PLOTS:
            for layer in ("band", "mean", "Published", "Before"):
                drawn = handout.layer(plot, layer)
                assert len(drawn["y"]) > 10
                np.testing.assert_equal(drawn, page.layer(plot, layer))
    expect(handout.card("packet")).to_contain_text("Before: l_gp 40")
    handout.button("Back to the start").press("Enter")
    expect(handout.status).to_have_text("Converged")


def test_the_command_adds_each_lesson_beside_its_figure_for_a_phone(open_file, tmp_path, capsys):
    (tmp_path / "3-kernel.md").write_text('+++\ntitle = "</script> mine"\n+++\nOnly words.')
    path = tmp_path / "handout.html"
    assert (
        main(["handout", *FIRST_SCREEN, "--lessons", str(tmp_path), "--out", str(path), "--workers=1"]) == 0
    )
    assert "22 of 22 previews are ready" in capsys.readouterr().err
    assert path.stat().st_size <= 8e6
    handout = open_file(path, 390, 800)
    expect(handout.page.locator("article")).to_have_count(11)
    expect(handout.page.get_by_role("heading", name="</script> mine")).to_be_visible()
    for name in ("1-dispersion-film", "7-mlda-multilevel", "10-choosing-l-gp-scan_packet_crps"):
        handout.wait_until_shown(name)
        assert handout.fingerprint(name) > 0
    assert handout.lost_axes() == []
    assert handout.page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(["--set", "model.error=additive"], "has none"), (["--lessons", "nowhere"], "folder")],
)
def test_a_handout_that_cannot_be_made_is_refused(arguments, words, tmp_path, capsys):
    assert main(["handout", *arguments, "--out", str(tmp_path / "handout.html")]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
