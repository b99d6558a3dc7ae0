import io
import zipfile

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect

from tests.data.records.instruments import wav
from tests.references.records import lattice
from tests.references.sensors import gauges, pulse, soil

pytestmark = pytest.mark.slow


def test_a_record_goes_from_an_upload_to_an_export(server, open_page):
    page = open_page(server.url("enor_app?preset=quick"))
    np.save(content := io.BytesIO(), lattice(300, 2400, 50, 1.5).record.values)  # in two pieces
    page.upload("Wave record…", ("<b>scan.npy", content.getvalue()))
    expect(page.page.get_by_role("alert")).to_contain_text("<b>scan.npy does not give its times")
    page.enter("Time step", "0.1 us")
    expect(page.page.get_by_role("alert")).to_contain_text("does not give its positions")
    page.enter("Position step", "0.5 mm")
    expect(page.text("300 positions, 0.5 mm apart")).to_be_visible()
    for plot in ("record", "spectrum"):
        page.wait_until_shown(plot)
    assert page.y_range("record")[1] == pytest.approx(240, rel=0.1)
    page.button("Run").click()
    expect(page.text("Trust: good")).to_be_visible()
    assert page.lost_axes() == []

    page.page.reload()
    page.button("Save and share").click()
    with zipfile.ZipFile(page.download("Tables (CSV)").path()) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("group_velocity.csv"))
        speed = float(archive.read(name).splitlines()[1].split(b",")[1])
    assert speed == pytest.approx(5e-4 / 2 * 2 * np.pi / (50 * 1e-7), rel=0.02)
    page.tab("Waves")
    page.upload("Your own drive…", ("drive.csv", b"time (us),v (m/s)\n0,0\n20,1\n40,0\n"))
    waves = xr.load_dataset(page.download("All times (netCDF)").path(), engine="h5netcdf")
    assert float(waves["mean"][-1, 0]) == pytest.approx(2e-5, rel=0.05)


def test_shots_without_their_geometry_are_asked_for_it_and_run(server, open_page):
    page = open_page(server.url("enor_app?preset=quick"))
    wavenumber, x = soil(260, 150, 130, 25), 8.0 + 2 * np.arange(12)
    shots = [gauges(x, wavenumber, pulse(25, 9, 0.15), 1e-3, 900, seed=seed).values.T for seed in range(2)]
    page.upload("Wave record…", *((f"{i}.wav", wav(u, 1e-3)) for i, u in enumerate(shots)))
    expect(page.page.get_by_role("alert")).to_contain_text("0.wav does not give its positions")
    page.enter("Position step", "2 m")
    expect(page.text("There are 2 records")).to_be_visible()
    for plot in ("sensors", "speed_image"):
        page.wait_until_shown(plot)
    page.button("Run").click()
    expect(page.text("The phase velocity is known to")).to_be_visible()
    curve = page.layer("speed_image", "mean")
    omega = 2 * np.pi * np.array(curve["x"])
    np.testing.assert_allclose(curve["y"], omega / wavenumber(omega).real, rtol=0.02)
    assert page.lost_axes() == []


def test_the_examples_are_a_click_away(server, open_page):
    page = open_page(server.url("enor_app"))
    page.button("sonic-log").click()
    expect(page.card("log")).to_contain_text("Its Backus speed is 3,237 m/s")
    page.enter("Depths", "1520, 1600")
    expect(page.card("log")).to_contain_text("Used: 1520.12 to 1599.97 m")
    page.button("laser-scan").click()
    expect(page.card("group_velocity")).to_contain_text("the kernel is a guess")
    expect(page.card("log")).to_be_hidden()
    page.button("Back to the bar").click()
    expect(page.card("packet")).to_contain_text("Wave packet at")
