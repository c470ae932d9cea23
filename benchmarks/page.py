"""`python -m benchmarks.page FILE` prints the seconds that a page takes to open in Chromium, as the median of five."""

import shutil
import sys
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright


def seconds_to_open(browser: Browser, path: Path) -> float:
    """Until the first screen is drawn, with nothing cached."""
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        started = time.perf_counter()
        page.goto(path.resolve().as_uri())
        page.wait_for_selector("main:not([aria-busy])")
        return time.perf_counter() - started


if __name__ == "__main__":
    program = shutil.which("chromium")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=program) as opened:
        print(median(seconds_to_open(opened, Path(sys.argv[1])) for _ in range(5)))
