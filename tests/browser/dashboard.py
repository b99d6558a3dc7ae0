"""The page, as the browser tests handle it."""

import re
import shutil
from urllib.parse import urlparse

import numpy as np
from playwright.sync_api import expect

_FIGURE = "const figure = Bokeh.index.roots.findLast(view => view.model.name == name)?.model;"
_LAYER = f"""([name, layer]) => {{
    {_FIGURE}
    const {{data}} = figure.renderers.find(renderer => renderer.name == layer).data_source
    return Object.fromEntries(Object.entries(data).map(([column, values]) => [column, [...values]]))
}}"""
# Of the model's own mean and bands, where a plot has them: the outline of an earlier result must not count.
_FINGERPRINT = f"""name => {{
    {_FIGURE}
    const renderers = figure?.renderers ?? []
    const own = renderers.filter(renderer => ["mean", "band", "spread"].includes(renderer.name))
    let sum = 0
    for (const {{data_source: {{data}}}} of !name.endsWith("film") && own.length ? own : renderers)
        for (const value of data.y ?? []) sum += Math.abs(value) || 0
    return sum
}}"""
# Bokeh's own bbox is right even when the axis is lost, so it is compared with the axis's element.
_AXES = """() => Bokeh.index.roots
    .filter(plot => plot.axis_views && plot.el.checkVisibility({visibilityProperty: true}))
    .flatMap(plot => plot.axis_views.filter(axis => axis.model.visible).map(axis => {
        const {width, height, bottom} = axis.el.getBoundingClientRect()
        const isCut = bottom > plot.el.parentElement.getBoundingClientRect().bottom + 2
        const isResized = Math.abs(width - axis.bbox.width) + Math.abs(height - axis.bbox.height) > 3
        return [`${plot.model.name}: ${axis.model.axis_label}`, width * height == 0 || isCut || isResized]
    }))"""
# A browser that draws no frames may never call itself idle.
_UNTIL_IDLE = """async () => {
    for (let i = 0; i < 20; i++)
        await new Promise(done => requestAnimationFrame(() => requestIdleCallback(done, {timeout: 2000})))
}"""
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]


def launch(playwright):
    names = "chromium-headless-shell", "chromium", "chromium-browser"  # the first is the lightest
    path = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=path, args=_QUIET)


def lost_axes(page):
    """Of the plots on screen, once the browser has nothing left to do."""
    page.evaluate(_UNTIL_IDLE)
    axes = page.evaluate(_AXES)
    assert axes, "there is no plot on screen"
    return [name for name, is_lost in axes if is_lost]


def layer(page, plot, name):
    """Return the columns that the browser draws for a role, such as "band", or for a label of the legend."""
    return {key: np.array(each, float) for key, each in page.evaluate(_LAYER, [plot, name]).items()}


class Dashboard:
    def __init__(self, page, url, arrive=None):
        """`arrive` is given the browser's page, and takes it past a login."""
        self.page, self.complaints = page, []
        page.set_default_timeout(90_000)
        self._own = ("data:", "blob:", url, f"http://{urlparse(url).netloc}/")
        page.on("console", lambda message: message.type == "error" and self.complaints.append(message.text))
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on(
            "request",
            lambda request: request.url.startswith(self._own) or self.complaints.append(request.url),
        )
        page.goto(url)
        if arrive:
            arrive(page)
        self.status = page.get_by_role("status")
        expect(self.status).to_be_visible(timeout=60_000)
        self.slider = page.get_by_role("slider", name="l_gp", exact=True)

    def allow(self, url):
        self._own += (url,)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def upload(self, label, *files):
        with self.page.expect_file_chooser() as dialog:
            self.button(label).press("Enter")
        dialog.value.set_files(
            [{"name": name, "mimeType": "text/plain", "buffer": each} for name, each in files]
        )

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()

    def text(self, words):
        return self.page.get_by_text(words).locator("visible=true").first

    def card(self, plot):
        return self.page.locator(f".plot-{plot}")

    def download(self, button, plot=None):
        with self.page.expect_download(timeout=60_000) as started:
            (self.card(plot) if plot else self.page).get_by_role("button", name=button, exact=True).click()
        return started.value

    def field(self, label):
        return self.page.get_by_role("textbox", name=re.compile("^" + label))

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, label, option):
        self.menu(label).select_option(label=option)

    def menu(self, label):
        return self.page.get_by_role("combobox", name=re.compile("^" + label))

    def answered(self):
        expect(self.page.locator("body")).to_have_attribute("aria-busy", "false")

    def layer(self, plot, name):
        return layer(self.page, plot, name)

    def fingerprint(self, plot):
        """A number that changes when the plot's data do."""
        return self.page.evaluate(_FINGERPRINT, plot)

    def wait_for_change(self, plot, before):
        self.page.wait_for_function(
            f"([name, before]) => ![before, 0].includes(({_FINGERPRINT})(name))",
            arg=[plot, before],
            polling=30,
            timeout=90_000,
        )
        return self.fingerprint(plot)

    def wait_until_shown(self, plot):
        shown = f"name => {{ {_FIGURE} return figure && Bokeh.index.find_one(figure).has_finished() }}"
        self.page.wait_for_function(shown, arg=plot)

    def lost_axes(self):
        return lost_axes(self.page)

    def x_range(self, plot):
        return self.page.evaluate(
            f"name => {{ {_FIGURE} return [figure.x_range.start, figure.x_range.end] }}", plot
        )

    def y_range(self, plot):
        return self.page.evaluate(
            f"name => {{ {_FIGURE} return [figure.y_range.start, figure.y_range.end] }}", plot
        )

    def tab_to(self, plot):
        focused = f"name => {{ {_FIGURE} return Bokeh.index.find_one(figure).el.matches(':focus-within') }}"
        self.wait_until_shown(plot)
        for _ in range(200):
            self.page.keyboard.press("Tab")
            if self.page.evaluate(focused, plot):
                return
        raise AssertionError(f"Tab does not reach {plot}")

    def box(self, plot):
        script = (
            f"name => {{ {_FIGURE} return Bokeh.index.find_one(figure).el.getBoundingClientRect().toJSON() }}"
        )
        return self.page.evaluate(script, plot)

    def zoom_into(self, plot):
        box, mouse = self.box(plot), self.page.mouse
        mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 0.2 * box["height"])
        mouse.down()
        mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 0.6 * box["height"], steps=5)
        mouse.up()
