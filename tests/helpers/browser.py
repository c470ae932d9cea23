"""Reading the page as a person does, in headless Chromium with the network off."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, sync_playwright

_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")


@contextmanager
def launched():
    """`RAILREL_BROWSER`, else a Chromium on PATH, else Playwright's own."""
    program = os.environ.get("RAILREL_BROWSER") or next(filter(None, map(shutil.which, _PROGRAMS)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=program)
        except Error:
            if program or os.environ.get("CI"):
                raise
            pytest.skip("no browser: put chromium on PATH, set RAILREL_BROWSER, or run `playwright install chromium`")
        yield browser
        browser.close()


class Reader:
    def __init__(self, browser, path):
        # A zone far from UTC, where a moment read as local time would show.
        self.context = browser.new_context(offline=True, timezone_id="Asia/Vladivostok")
        self.page = self.context.new_page()
        self.faults = []
        self.context.route(lambda url: not url.startswith(self.address), self._refuse)
        self.page.on("pageerror", lambda error: self.faults.append(error.stack))
        self.page.on("console", lambda message: message.type == "error" and self.faults.append(message.text))
        self.load(path)

    def load(self, path):
        """Open a file afresh in the same tab, which costs far less than a new one."""
        self.page.emulate_media(media="null")
        self.page.set_viewport_size({"width": 1280, "height": 720})
        self.address = path.as_uri()
        self.page.goto(self.address)
        self.page.wait_for_selector("main:not([aria-busy])")
        return self

    def _refuse(self, route):
        self.faults.append(f"request to {route.request.url}")
        route.abort()

    def go(self, **choices):
        """Follow a bookmark."""
        self.page.evaluate("async choices => (await import('railrel/web/state.js')).go(choices)", choices)
        return self

    def evaluate(self, expression):
        """The value of a script's expression, which may use the names imported here."""
        return self.page.evaluate(f"""async () => {{
            const {{ Data }} = await import("railrel/web/data.js");
            const {{ Model, yearSoFar }} = await import("railrel/web/model.js");
            const {{ INDICATORS, verdictOf, rollupOf, riskOf }} = await import("railrel/web/figures.js");
            return {expression};
        }}""")

    def open(self, form):
        """Through the menu: its question, and then the form."""
        self.click(f'nav .question:has([data-form="{form}"]) > a')
        self.click(f'nav a[data-form="{form}"]')
        return self

    def click(self, selector):
        self.page.locator(selector).first.click()
        self.page.wait_for_function("() => document.querySelector('main').dataset.address === location.hash")

    def click_bar(self, chart, place, height):
        """Click the bar at this place along the chart with this label, at this value."""
        node = self.page.locator(f'.chart[aria-label="{chart}"]')
        pixel = "(node, at) => echarts.getInstanceByDom(node).convertToPixel('grid', at)"
        x, y = node.evaluate(pixel, [place, height])
        node.click(position={"x": x, "y": y})

    def save(self, button, path):
        """Press a button that saves a file."""
        with self.page.expect_download() as download:
            self.page.locator(button).first.click()
        download.value.save_as(path)
        return path

    def forms(self):
        return self.page.eval_on_selector_all("nav a[data-form]", "links => links.map(link => link.dataset.form)")

    def text(self, selector="main"):
        return " ".join(self.page.inner_text(selector).split())

    def texts(self, selector):
        return [" ".join(text.split()) for text in self.page.locator(selector).all_inner_texts()]

    def table(self, name):
        """The cells of its visible rows, with every kind of space as a plain one."""
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.replace(/\\s+/g, ' ').trim()))"
        return self.page.eval_on_selector_all(f'[data-table="{name}"] tbody tr', cells)

    def search(self, name, text):
        self.page.fill(f'[data-table="{name}"] input', text)
        return self.table(name)


def number(text):
    """A figure as the English page shows it."""
    figure = text.strip("✓✗% ").replace(",", "")
    return None if figure == "—" else float(figure)


def shown(value, digits):
    """Equal to whatever `value` may round to."""
    return None if value is None else pytest.approx(value, abs=0.5000001 * 10**-digits)
