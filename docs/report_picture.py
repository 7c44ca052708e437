"""Draws the top of an HTML report as a small PNG: `python docs/report_picture.py REPORT.html PICTURE.png`."""

import io
import os
import shutil
import sys
from pathlib import Path

from PIL import Image
from selenium import webdriver
from selenium.webdriver.remote.webdriver import WebDriver

PROGRAMS = {"chromium": ("chromium", "chromedriver"), "firefox": ("firefox", "geckodriver")}
_WIDTH = 1280
_CHROMIUM_FLAGS = (
    "--headless --disable-gpu --disable-quic --disable-background-networking --disable-component-update"
)


def open_browser(name: str) -> WebDriver:
    """Headless. Naming the driver keeps Selenium from downloading one."""
    program, driver = map(shutil.which, PROGRAMS[name])
    if not (program and driver):
        sys.exit(f"error: {' and '.join(PROGRAMS[name])} must be on PATH")
    if name == "firefox":
        firefox = webdriver.FirefoxOptions()
        firefox.add_argument("--headless")
        firefox.enable_bidi = True
        return webdriver.Firefox(firefox, webdriver.FirefoxService(driver))
    options = webdriver.ChromeOptions()
    options.binary_location, options.enable_bidi = program, True
    for flag in (*_CHROMIUM_FLAGS.split(), *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def resize(browser: WebDriver, width: int, height: int) -> None:
    """A window cannot be as narrow as a phone, but its viewport can."""
    browser.browsing_context.set_viewport(
        context=browser.current_window_handle, viewport={"width": width, "height": height}
    )


def draw(browser: WebDriver, report: Path, png: Path) -> None:
    """From the top of the page to the end of the Pareto plots."""
    resize(browser, _WIDTH, 620)
    browser.get(report.absolute().as_uri())
    # The table's height follows the viewport's, which is about to grow.
    height = browser.execute_script(
        "const table = document.querySelector('.scroll');"
        "table.style.maxHeight = `${table.offsetHeight}px`;"
        "return Math.ceil(document.getElementById('pareto').getBoundingClientRect().bottom) + 14;"
    )
    resize(browser, _WIDTH, height)
    shot = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    shot.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=3).save(png, optimize=True)


if __name__ == "__main__":
    with open_browser("chromium") as opened:
        draw(opened, *map(Path, sys.argv[1:]))
