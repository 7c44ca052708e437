"""Draws the top of an HTML report as a small PNG: `python docs/report_picture.py REPORT.html PICTURE.png`."""

import io
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

_WIDTH = 1280
_OFFLINE = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]


@contextmanager
def open_chromium() -> Iterator[Browser]:
    """Playwright's own flags already turn off Chromium's background traffic."""
    if not (program := shutil.which("chromium")):
        sys.exit("error: chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=_OFFLINE)


def show(page: Page, report: Path) -> None:
    page.set_default_timeout(180_000)  # A busy machine takes long over Plotly's 5 MB.
    page.goto(report.absolute().as_uri())
    page.wait_for_selector("body[data-drawn]")


def draw(page: Page, png: Path) -> None:
    """From the top of the page to the end of the Pareto plots."""
    bottom = page.locator("#pareto").evaluate("section => section.getBoundingClientRect().bottom + scrollY")
    width = page.evaluate("innerWidth")
    shot = page.screenshot(full_page=True, clip={"x": 0, "y": 0, "width": width, "height": bottom + 14})
    Image.open(io.BytesIO(shot)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(
        png, optimize=True
    )


if __name__ == "__main__":
    report_file, png_file = map(Path, sys.argv[1:])
    with open_chromium() as browser:
        tab = browser.new_page(viewport={"width": _WIDTH, "height": 800}, offline=True)
        show(tab, report_file)
        draw(tab, png_file)
