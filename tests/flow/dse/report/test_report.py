"""The HTML report, in a real Chromium."""

import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from PIL import Image

from fftforge.flow.dse.compare.comparison import compare
from fftforge.flow.dse.report.attachments import picture, timing_report
from fftforge.flow.dse.report.page import html_text

TOOL = SimpleNamespace(**runpy.run_path(str(Path(__file__).resolve().parents[4] / "docs/report_picture.py")))
MARKUP = "</script><script>alert(1)</script><img src=x onerror=alert(2)><a href='x'>\"%{x}&amp;{{7*7}}<!--"
AREA = {"groups_um2": {"memory": 6, "clock": 3}, "modules_um2": {"stage10": 4, "stage2": 5}}
POWER = [{"groups_mw": {"memory": 2}, "modules_mw": {"stage2": 2}}]


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromium"):
        pytest.skip("needs chromium on PATH")
    with TOOL.open_chromium() as opened:
        yield opened


def opened(browser, comparison, folder):
    """Yields the page. It must ask for nothing but itself, raise no error and open no dialogue."""
    report = folder / "a report.html"
    report.write_text(html_text(comparison), encoding="utf-8")
    page, events = browser.new_page(viewport={"width": 1280, "height": 800}, offline=True), []
    page.on(
        "request",
        lambda request: request.url.startswith((report.as_uri(), "data:")) or events.append(request),
    )
    page.on("console", lambda message: message.type != "error" or events.append(message))
    page.on("pageerror", lambda error: events.append(error))
    page.on("dialog", lambda dialog: (events.append(dialog), dialog.dismiss()))
    TOOL.show(page, report)
    yield page
    page.close()
    assert not events


@pytest.fixture(scope="module")
def page(browser, made_up, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    Image.new("RGB", (1600, 800), "teal").save(folder / "layout.png")
    (folder / "path.rpt").write_text("Startpoint: _12_")

    def run(name, *figures, **fields):
        return made_up(name, *figures, path=folder / f"{name}.json", **fields)

    layout = run("layout", 500, 50, depth="harden", files={"png": "layout.png", "critical_path": "path.rpt"})
    layout.critical_path = {"from": "held_re", "to": "m_axis_tdata", "period_ns": 12.5}
    small = run("small", 9, 30, metrics={"power_mw": 2}, power=POWER)
    exact = run("exact", 1000, 60, metrics={"power_mw": 1}, config={"architecture": "mdc"})
    small.area, exact.area = AREA, {"groups_um2": {"memory": 1000}, "modules_um2": {"ends": 1000}}
    records = [small, exact, run("beaten", 80, 20), run("broken", 1, 99, failed="setup"), layout]
    yield from opened(browser, compare(records), folder)


def listed(page):
    return page.locator("#figures tbody a").all_inner_texts()


def traces(page, figure, mode=None):
    data = page.locator(f"{figure} .plot").first.evaluate("plot => plot.data")
    return [trace for trace in data if trace.get("mode") == mode]


def test_the_table_sorts_by_number_within_each_basis_and_a_failed_run_stays_last(page):
    assert listed(page) == ["layout", "small", "beaten", "exact", "broken"]
    heading = page.locator("#figures").get_by_role("button", name="Cell area")
    heading.click(), heading.click()
    assert listed(page) == ["layout", "exact", "beaten", "small", "broken"]
    heading.click()
    assert listed(page) == ["layout", "small", "beaten", "exact", "broken"]
    assert "!55.56x" in page.locator("#figures tr", has_text="500").inner_text()
    assert page.locator(".highlights a").all_inner_texts() == ["small", "small", "exact"]


def test_the_pareto_plot_follows_the_chosen_axes_and_leaves_out_failures(page):
    assert [(line["x"], line["y"]) for line in traces(page, ".pareto", "lines")] == [
        ([500], [50]),
        ([9, 1000], [30, 60]),
    ]
    markers = traces(page, ".pareto", "markers")
    assert sorted(x for trace in markers for x in trace["x"]) == [9, 80, 500, 1000]
    assert [trace["name"] for trace in markers] == ["sdf (layout)", "sdf (synthesis)", "mdc (synthesis)"]
    assert page.locator(".pareto").first.locator(".point").count() == 4

    page.locator(".pareto [name=x]").first.select_option(label="Power")
    page.locator(".pareto .xtitle", has_text="Power, mW").wait_for()
    assert [line["x"] for line in traces(page, ".pareto", "lines")] == [[], [1]]


def test_area_and_power_are_split_by_kind_and_by_module(page):
    area, power = (f"[data-figure={figure}][data-by=modules]" for figure in ("area", "power"))
    kinds = traces(page, "[data-figure=area][data-by=groups]")
    assert {trace["name"]: trace["x"] for trace in kinds} == {
        "memory": [None, 6, 1000],
        "clock": [None, 3, 0],
    }
    assert page.locator(f"{area} .ytick").all_text_contents() == ["stage2", "stage10"]
    assert (traces(page, area)[0]["x"], traces(page, power)[0]["x"]) == ([5, 4], [2])
    page.locator("#parts select").select_option(label="exact (synthesis)")
    assert traces(page, area)[0]["x"] == [1000] and page.locator(power).is_hidden()


def test_a_run_shows_its_picture_checks_and_critical_path(page):
    assert page.get_by_alt_text("The layout of layout").evaluate("image => image.naturalWidth") == 720
    assert page.get_by_text("setup: it went wrong").is_visible()
    assert page.get_by_text("held_re").is_hidden()
    page.locator("#figures").get_by_role("link", name="layout").click()
    page.get_by_text("The critical path, cell by cell").click()
    text = page.locator("#run-0").inner_text()
    assert all(part in text for part in ("held_re", "12.5", "synth makes no layout", "Startpoint: _12_"))


def test_the_picture_for_the_docs(page):
    TOOL.draw(page, Path("top.png"))
    with Image.open("top.png") as image:
        assert image.width == 1280 and image.height > 800 and len(image.getcolors()) > 20


def test_a_phone_needs_no_scrolling_sideways(page):
    page.set_viewport_size({"width": 360, "height": 700})
    fits = "() => document.documentElement.scrollWidth <= 360"
    for _ in range(600):
        if page.evaluate(fits):
            break
        page.wait_for_timeout(100)
    assert page.evaluate(fits) and page.locator(".pareto .main-svg").first.bounding_box()["width"] > 280


def test_users_text_stays_text(browser, made_up, tmp_path):
    Image.new("RGB", (8, 8)).save("a.png")
    Path("a.rpt").write_text(MARKUP)
    everywhere = {
        "config": {"architecture": MARKUP, "size": MARKUP, MARKUP: MARKUP},
        "library": MARKUP,
        "files": {"png": "a.png", "critical_path": "a.rpt"},
        "critical_path": {MARKUP: MARKUP},
        "methods": {MARKUP: MARKUP},
        "warnings": [MARKUP],
    }
    records = [made_up(f"{MARKUP}{n}", 9 * n, 9 * n, path=f"{n}.json", **everywhere) for n in (1, 2)]
    records[0].area = {"groups_um2": {MARKUP: 9}, "modules_um2": {MARKUP: 9}}
    comparison = compare([*records, made_up("failed", failed=MARKUP)])
    comparison.title = comparison.conclusion = MARKUP
    comparison.skipped = comparison.problems = [MARKUP]
    for page in opened(browser, comparison, tmp_path):
        assert (page.title(), listed(page)[0]) == (MARKUP, f"{MARKUP}1")
        assert page.locator(".pareto .legendtext").first.text_content().startswith(MARKUP)
        assert page.locator("script").count() == 3
        assert page.locator("img[onerror], a[href=x], svg text a").count() == 0


def test_only_a_runs_own_readable_files_are_taken_in(made_up):
    Image.new("RGB", (8, 8)).save("private.png")
    record = made_up("a", files=dict.fromkeys(("png", "critical_path"), "../../private.png"))
    assert (picture(record), timing_report(record)) == (None, None)
    record.files["png"] = "own.png"
    shutil.copy("private.png", "runs/a/own.png")
    assert picture(record).startswith("data:image/jpeg")
    Path("runs/a/own.png").write_bytes(Path("private.png").read_bytes()[:40])
    assert picture(record) is None
