import csv
import io
import re
import shutil

import pytest
from playwright.sync_api import expect

from enor.results import load_sweep
from enor.results.folder import SWEEP_PLAN
from enor_app.session.address import address_of
from enor_app.session.state import Choices, State, View
from tests.browser.server import Server
from tests.references.problems import SMALL

pytestmark = pytest.mark.slow
SMALL_LINK = "enor_app" + address_of(State(Choices("default", SMALL), View()))
HOSTILE = "=1+1 ../<img src=x onerror=alert(1)>"


def test_an_example_replays_and_gives_its_plots_away(server, open_page):
    page = open_page(server.url("enor_app?run=example:periodic"))
    page.wait_until_shown("packet")
    picture = page.download("PNG", "packet").path().read_bytes()
    assert picture.startswith(b"\x89PNG")
    assert len(picture) > 30_000
    assert page.page.evaluate("devicePixelRatio") == 1
    page.download("CSV", "kernel")
    table = page.download("CSV", "kernel").path().read_text(encoding="utf-8-sig")
    assert sum(row["series"] == "NOR" for row in csv.DictReader(io.StringIO(table))) == 24

    page.button("Replay this example").click()
    expect(page.status).to_contain_text("Replay: Sampling")
    for plot in ("traces", "packet"):
        page.wait_for_change(plot, page.fingerprint(plot))
    page.button("Stop").click()
    expect(page.status).to_have_text("Converged")

    page.tab("Waves")
    page.enter("Any other", "fast")
    expect(page.page.get_by_role("alert").get_by_text("must be a number")).to_be_visible()
    page.enter("Any other", "1.3")
    expect(page.text(re.compile("relative CRPS"))).to_be_visible()
    expect(page.text(re.compile(r"Bands from \d+ draws"))).to_be_visible()

    page.button("Save and share").click()
    expect(page.page.get_by_role("textbox", name="Command")).to_have_value("enor run --out my-run")
    expect(page.field("Link")).to_have_value(re.compile("^http.*run=example:periodic"))
    report = server.folder / "report.html"
    page.download("Report (HTML)").save_as(report)
    page.page.context.set_offline(True)
    page.allow(report.as_uri())
    offline = page.page
    offline.goto(report.as_uri())
    expect(offline.locator("figure canvas").first).to_be_visible()
    expect(offline.get_by_role("heading", name="The periodic bar")).to_be_visible()
    page.tab_to("The bar")
    whole = page.x_range("The bar")
    offline.keyboard.press("+")
    assert page.x_range("The bar")[1] < whole[1]


def test_the_l_gp_tab_opens_on_curves_and_a_sweep_ends_on_a_recommendation(server, open_page):
    page = open_page(server.url(SMALL_LINK + "&bar.microstructure=random&tab=l_gp"))
    expect(page.text("Lines join 10 of 10")).to_be_visible()
    expect(page.card("scan_packet_crps")).to_contain_text("Inferred, 90%")
    expect(page.card("field")).to_contain_text("correlation with the true layers")
    expect(page.text("This comes from previews")).to_be_visible()
    assert page.lost_axes() == []
    box = page.box("scan_packet_crps")
    page.page.mouse.click(box["right"] - 45, box["y"] + 40)
    expect(page.field("Correlation length")).to_have_value("16")

    page.enter("Values of l_gp", "8, none")
    page.button("Sweep").click()
    expect(page.page.get_by_role("alert")).to_contain_text("The values of l_gp must be")
    page.enter("Values of l_gp", "8, 0.25")
    page.button("Sweep").click()
    expect(page.text("2 of 2 runs are done")).to_be_visible(timeout=100_000)
    page.page.reload()
    page.enter("Values of l_gp", "8, 1, 0.25")
    page.button("Sweep").click()
    expect(page.text("3 of 3 runs are done")).to_be_visible()
    rows = list(csv.DictReader(page.download("Table (CSV)").path().read_text().splitlines()))
    expect(page.card("scan_packet_crps")).to_contain_text("Sampled")
    page.page.get_by_role("button", name="Adopt").first.click()
    best = min(rows, key=lambda row: float(row["training_crps"]))
    expect(page.field("Correlation length")).to_have_value(f"{float(best['l_gp']):g}")

    expect(page.text("This comes from the 3 runs of the sweep")).to_be_visible()
    sweeps = [load_sweep(plan.parent) for plan in server.folder.glob(f"runs/*/{SWEEP_PLAN}")]
    advised = next(sweep for sweep in sweeps if sorted(sweep.runs) == [0.25, 1, 8]).advice.l_gp
    page.enter("Correlation length", "3")
    page.button(f"Use {advised:.2g}").click()
    expect(page.field("Correlation length")).to_have_value(f"{advised:g}")


def test_runs_can_be_renamed_compared_extended_and_deleted(server, open_page, small_run):
    folder = shutil.copytree(small_run.folder, server.folder / "runs" / "from the command")
    page = open_page(server.url("enor_app?tab=Runs"))

    def tick(title):
        page.page.get_by_role("row").filter(has_text=title).first.get_by_role("checkbox").press("Space")

    tick("from the command")
    expect(page.button("Rename")).to_be_enabled()
    page.button("Rename").press("Enter")
    page.enter("New name", HOSTILE)
    expect(page.page.get_by_role("cell", name=HOSTILE, exact=True)).to_be_visible()
    tick("A single-level")
    expect(page.page.get_by_role("row", name="Bar length L 8 20")).to_be_visible()
    assert page.wait_for_change("compared_kernel", 0) > 0
    plot, table = (
        page.card("compared_kernel").bounding_box(),
        page.page.get_by_role("table").last.bounding_box(),
    )
    assert table["y"] > plot["y"] + plot["height"]
    tick("A single-level")
    assert page.download("Download").suggested_filename == "1-1-img-src-x-onerror-alert-1.zip"

    page.button("Add draws").click()
    page.enter("New number of draws", "700")
    expect(page.field("Draws$")).to_have_value("700")
    expect(page.status).to_contain_text("Converged")
    page.tab("Runs")
    page.button("Delete").click()
    assert folder.exists()
    page.button("Delete for good").click()
    expect(page.page.get_by_role("cell", name=HOSTILE, exact=True)).to_have_count(0)
    assert not folder.exists()


def test_an_uploaded_table_is_shown_as_read(server, open_page):
    page = open_page(
        server.url("enor_app?preset=quick&training.sources=4&training.ramps=1&prediction.packets=1")
    )
    page.choose("Microstructure", "table")
    expect(page.text("What was read from aluminium-brass.csv")).to_be_visible()

    def upload(name, content):
        page.enter("l_gp in mm", str(len(content) % 50 + 1))  # an upload right after a change must arrive
        page.upload("Table or log…", (name, content))

    upload("huge.csv", b"1,1\n" * 6_000_000)
    expect(page.page.get_by_role("alert")).to_contain_text("huge.csv is larger than")
    upload("empty.csv", b"")
    expect(page.page.get_by_role("alert")).to_contain_text("empty.csv")
    upload("bad.csv", b"thickness,modulus\n1,<b>stiff</b>\n")
    expect(page.page.get_by_role("alert")).to_contain_text("<b>stiff</b>")
    upload("mine.csv", "Thickness (mm);E [GPa]\r\n0,5;70\r\n1,25;30\r\n0,5;45\r\n".encode("utf-16"))
    expect(page.page.get_by_role("row", name="1.25 30 1")).to_be_visible()
    page.upload("Table or log…", ("odd.csv", b"thickness (mm),E (GPa),<i>w</i>\n1,70,3\n2,30,9\n"))
    expect(page.page.get_by_role("alert")).to_contain_text("this may be the density")
    page.enter("Columns", "density: <i>w</i>")
    expect(page.text('"<i>w</i>" is the density, with no unit')).to_be_visible()
    page.page.reload()
    expect(page.page.get_by_role("columnheader", name="Modulus (GPa)")).to_be_visible()
    expect(page.text("What was read from odd.csv")).to_be_visible()


def test_on_a_shared_server_a_link_gives_no_power(tmp_path, open_page):
    with Server(tmp_path, "--shared", "--max-runs=1", workers=1) as room:
        owner = open_page(room.url(SMALL_LINK + "&sampler.draws=50000"))
        owner.button("Run").click()
        expect(owner.page).to_have_url(re.compile("run="))
        owner.button("Pause").click()
        guest = open_page(owner.page.url)
        expect(guest.text("someone else's")).to_be_visible()
        expect(guest.button("Stop")).to_be_disabled()
        guest.page.close()
        owner.page.reload()
        owner.button("Stop").click()
        expect(owner.status).to_contain_text("Stopped")
        owner.enter("Correlation length", "3")
        owner.button("Run").click()
        expect(owner.page.get_by_role("alert")).to_contain_text("--max-runs")
        owner.page.close()


def test_an_idle_page_hears_nothing_of_another_visitor(server, open_page):
    idle, other = open_page(server.url("enor_app?tab=Learn")), open_page(server.url(SMALL_LINK))
    frames = []
    idle.page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: frames.append(frame)))
    idle.page.reload()
    expect(idle.text("Try this")).to_be_visible()
    while frames:
        frames.clear()
        idle.page.wait_for_timeout(2000)
    for l_gp in "1", "2":
        before = other.fingerprint("bar")
        other.enter("Correlation length", l_gp)
        other.wait_for_change("bar", before)
    assert frames == []
    idle.tab("Runs")
    expect(idle.text("Tick a run")).to_be_visible()
    assert frames
