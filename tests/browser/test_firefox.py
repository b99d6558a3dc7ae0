import tomllib

import numpy as np
import pytest

from tests.browser.dashboard import layer, lost_axes
from tests.browser.firefox import launch_firefox

pytestmark = pytest.mark.slow
# Text in the axes' font, and in the page's.
WIDTHS = """() => {
    const {axis_label_text_font, major_label_text_font} = Bokeh.index.roots.find(view => view.axis_views).model.left[0]
    const context = document.createElement("canvas").getContext("2d")
    return [axis_label_text_font, major_label_text_font, getComputedStyle(document.body).fontFamily].map(font => {
        context.font = `13px ${font}`
        return context.measureText("Error, in sd").width
    })
}"""


def test_the_page_an_upload_a_download_and_the_handout(server, tmp_path):
    with launch_firefox(tmp_path) as tab:
        tab.open(server.url("enor_app"))
        tab.find("[role=status]", "Converged")
        assert lost_axes(tab) == []
        assert len(set(tab.evaluate(WIDTHS))) == 1

        tab.click("button", "Save and share")
        tab.click("button", "Handout (HTML)")
        handout = tab.download("button", "Save the handout")
        opening = layer(tab, "packet", "band")
        tab.press(".slider-l_gp", "End")
        tab.find("[role=status]", "Preview")
        at_the_end = layer(tab, "packet", "band")
        assert not np.array_equal(at_the_end["y"], opening["y"])

        # An address that turns out to be a download closes the socket, and leaves the page on screen.
        tab.evaluate("url => { location.href = url }", server.url("static/enor/maths.woff2"))
        tab.click_for("browsingContext.load", "[role=alert]", "Click or press a key")
        tab.find("[role=status]", "Preview")

        (table := tmp_path / "layers.csv").write_text("thickness,modulus\n1,1\n1,0.3125\n")
        tab.upload("[data-action=upload-table]", table)
        tab.find("body", "layers.csv")
        tab.click("button", "Save and share")
        settings = tomllib.loads(tab.download("button", "Settings (TOML)").read_text())
        assert settings["model"]["l_gp"] == 40
        assert [row[1] for row in settings["bar"]["layers"]] == [1, 0.3125]

        tab.open(handout.as_uri())
        tab.find("[role=status]", "Converged")
        assert lost_axes(tab) == []
        tab.press("#l_gp", "End")
        np.testing.assert_equal(layer(tab, "packet", "band"), at_the_end)
        assert tab.complaints == []
