"""The HTML report, in Chromium and Firefox, as wide as a desktop and as a phone."""

import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.pointer_input import PointerInput
from selenium.webdriver.support.select import Select

from fftforge.flow.dse.compare.comparison import compare
from fftforge.flow.dse.report.attachments import picture, timing_report
from fftforge.flow.dse.report.page import html_text
from fftforge.flow.record import read_record

DOCS = Path(__file__).resolve().parents[4] / "docs"
TOOL = SimpleNamespace(**runpy.run_path(str(DOCS / "report_picture.py")))
MARKUP = "</script><script>alert(1)</script><img src=x onerror=alert(2)><a href='x'>\"%{x}&amp;{{7*7}}<!--"
AREA = {"groups_um2": {"memory": 750, "clock": 250}, "modules_um2": {"stage10": 400, "stage2": 600}}
POWER = [{"groups_mw": {"memory": 2}, "modules_mw": {"stage2": 2}}]
PHONE = 360


class Page:
    def __init__(self, browser, width, report):
        self.browser, self.width = browser, width
        TOOL.resize(browser, width, 700)
        browser.get("about:blank")
        browser.get(report.as_uri())
        assert self.one("body[data-drawn]")

    def one(self, selector):
        return self.browser.find_element("css selector", selector)

    def each(self, selector, expression):
        script = f"return [...document.querySelectorAll(arguments[0])].map((it) => {expression})"
        return self.browser.execute_script(script, selector)

    def texts(self, selector):
        return self.each(selector, "it.textContent.trim()")

    def box(self, selector):
        return SimpleNamespace(**self.each(selector, "it.getBoundingClientRect().toJSON()")[0])

    def centre(self, selector):
        self.each(selector, "it.scrollIntoView({block: 'center', inline: 'center'})")

    def press(self, selector):
        """With a key, since a sticky heading may lie over it."""
        self.one(selector).send_keys(Keys.ENTER)

    def choose(self, selector, text):
        Select(self.one(selector)).select_by_visible_text(text)

    def touch(self, selector):
        self.centre(selector)
        box, kind = self.box(selector), "touch" if self.width == PHONE else "mouse"
        actions = ActionBuilder(self.browser, mouse=PointerInput(kind, kind), duration=0)
        actions.pointer_action.move_to_location(
            round(box.x + box.width / 2), round(box.y + box.height / 2)
        ).click()
        actions.perform()

    def wait_for(self, selector):
        self.browser.implicitly_wait(20)
        found = self.one(selector)
        self.browser.implicitly_wait(0)
        return found

    def row(self, name):
        return f'tr:has(> [data-sort="{name}"].name)'

    def details(self, name):
        return self.each(f"{self.row(name)} a", "it.hash")[0]

    def points(self):
        return self.each(".pareto:first-child .point", "it.getAttribute('aria-label').split(':')[0]")


@pytest.fixture(scope="module", params=TOOL.PROGRAMS)
def browser(request):
    if not all(map(shutil.which, TOOL.PROGRAMS[request.param])):
        pytest.skip(f"needs {' and '.join(TOOL.PROGRAMS[request.param])} on PATH")
    with TOOL.open_browser(request.param) as opened:
        opened.errors = []
        opened.script.add_javascript_error_handler(opened.errors.append)
        yield opened


def written(comparison, folder):
    (report := folder / "a report.html").write_text(html_text(comparison), encoding="utf-8")
    return report


@pytest.fixture(scope="module")
def report(made_up, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    Image.new("RGB", (1600, 1600), "teal").save(folder / "layout.png")
    (folder / "path.rpt").write_text("Startpoint: _12_")

    def run(name, *figures, config=(), **fields):
        fields = {"library": "foundry", "config": {"size": 64} | dict(config)} | fields
        return made_up(name, *figures, path=folder / f"{name}.json", **fields)

    plain = run("plain", 1000, 50, metrics={"power_mw": 2, "setup_slack_ns": 1.25}, power=POWER)
    plain.area, plain.scan = AREA, {"patterns": 556}
    plain.files = {"png": "layout.png", "critical_path": "path.rpt"}
    plain.critical_path = {"from": "held_re", "to": "m_axis_tdata", "period_ns": 12.5}
    huge = run("huge", 9e6, 72, config={"size": 2048}, library="own", warnings=["look out"])
    huge.area = {"groups_um2": {"memory": 4.5e6, "clock": 4.5e6}, "modules_um2": {"ends": 9e6}}
    records = [
        run("toy", 9, 9),
        plain,
        run("scanned", 1084, 50, config={"scan": True}),
        run("exact", 5000, 60, metrics={"power_mw": 1}, config={"architecture": "mdc"}),
        *(run(f"twin{number}", 3000, 45) for number in range(2)),
        run("broken", 1, 99, failed="setup"),
        huge,
        *(run(f"small{number}", 20 + number, 20, config={"size": 8}) for number in range(12)),
    ]
    return written(compare(records), folder)


@pytest.fixture(params=[1280, PHONE], ids=["desktop", "phone"])
def page(request, browser, report):
    yield (opened := Page(browser, request.param, report))
    assert not browser.errors
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert opened.each("html", "it.scrollWidth")[0] <= request.param


def test_an_open_design_shows_its_picture_and_all_of_its_numbers(page):
    details = page.details("plain")
    assert not page.one(f"{details} .checks").is_displayed()
    page.press(f"{page.row('plain')} a")
    page.press(f"{details} .timing summary")
    text = " ".join(page.one(details).text.split())
    for part in (
        "setup_slack_ns 1.25",
        "patterns 556",
        "memory 750 75.0% 2 100.0%",
        "stage10 400 40.0%",
        "held_re",
    ):
        assert part in text
    assert "Startpoint: _12_" in text and "synth makes no layout" in text and "ends" not in text
    page.press(f"{details} .zoom")
    assert page.box("dialog img").width >= 2 * page.box(f"{details} img").width > 400
    page.press("dialog button")
    assert not page.one("dialog").is_displayed()


def test_each_bar_shows_its_own_designs_shares(page):
    widths = page.each("#area-shares .bar span", "it.offsetWidth / it.parentElement.offsetWidth")
    assert widths == pytest.approx([0.75, 0.25, 0.5, 0.5], abs=0.02)
    assert page.box("#area-shares .bar").width > 100 and "scanned" in page.texts("#area-shares .notes")[0]


def test_a_chosen_baseline_shows_what_scan_costs(page):
    cost = f"{page.row('scanned')} [data-key=cell_area_um2]"
    page.choose("[name=baseline]", "exact")
    assert page.texts(cost) == ["0.217\u00d7"]
    page.choose("[name=baseline]", "plain")
    assert page.each(cost, "[it.textContent, it.className]") == [["+8.4%", "worse"]]
    assert page.texts(keys := f"{page.row('scanned')} .differences") == ["scan: true"]
    assert page.box(keys).right < page.width
    assert page.texts(f"{page.row('huge')} [data-key=cell_area_um2]")[0].startswith("!")


def test_the_table_marks_warnings_skipped_checks_and_another_library(page):
    assert page.texts(f"{page.row('huge')} .chip")[1:] == [
        "1 skipped",
        "1 warning",
        "not the foundry's library",
    ]
    assert page.texts(f"{page.row('broken')} .chip") == ["FAILED setup"]
    assert len(set(page.each(f"{page.row('huge')} .chip", "getComputedStyle(it).backgroundColor"))) == 3


def test_menus_and_charts_agree_after_leaving_and_coming_back(page, tmp_path):
    page.choose("[name=baseline]", "exact")
    page.choose("[data-control=x]", "Power")
    page.press(f"{page.row('plain')} a")
    (other := tmp_path / "other.html").write_text("Elsewhere")
    page.browser.get(other.as_uri())
    page.browser.back()
    for _ in ("from the browser's cache, if it has one", "and loaded anew"):
        page.wait_for("body[data-drawn]")
        assert page.each("[data-control=x], [name=baseline]", "it.selectedOptions[0].text")[:2] == [
            "exact",
            "Power",
        ]
        assert page.texts(".across")[0].startswith("Power") and page.points() == ["exact", "plain"]
        assert page.texts(f"{page.row('exact')} .differences") == ["the baseline"]
        page.browser.refresh()
    assert "no figure for Power: scanned, twin0, twin1" in page.one(".pareto .notes").text


def test_a_crowded_point_opens_its_own_design(page):
    point = '.pareto:first-child .point[aria-label^="{}:"] path'.format
    page.each("[data-control=xlog]:checked", "it.click()")
    assert 1.5 < page.box(point("scanned")).x - page.box(point("plain")).x < 10
    for name in ("plain", "scanned"):
        page.touch(point(name))
        page.wait_for(f"{page.details(name)}[open]")
        assert page.browser.current_url.endswith(page.details(name))
    page.touch(point("twin0"))
    page.wait_for(f'.readout a[href="{page.details("twin1")}"]')
    assert page.texts(".pareto:first-child .readout a") == ["twin0", "twin1"]


def test_the_keyboard_reaches_every_point_and_value(page):
    page.each(".pareto:first-child [data-control=xlog]", "it.focus()")
    read = []
    for _ in range(1 + len(names := page.points())):
        ActionChains(page.browser).send_keys(Keys.TAB).perform()
        read += page.texts(".pareto:first-child:has(.point:focus) .readout")
        if len(read) == len(names):
            break
    assert [text.partition(":")[0] for text in read] == names and "5,000" in read[-1]
    ActionChains(page.browser).send_keys(Keys.ENTER).perform()
    assert page.each("details[open]:has(:focus)", "`#${it.id}`") == [page.details("exact")]
    page.each("#area-shares a", "it.textContent === 'plain' && it.focus()")
    ActionChains(page.browser).send_keys(Keys.TAB).perform()
    assert "memory 750" in page.each(":focus", "it.getAttribute('aria-label')")[0]


def test_designs_compete_only_at_one_size_and_a_stated_sqnr(page):
    def starred():
        return page.texts("tr:has(.front:not([hidden])) .name a")

    assert page.texts("#cards a")[0] == "plain" and "64 points, 40 dB or more" in page.texts("#cards li")[0]
    assert starred() == ["plain", "exact"] and "toy" not in page.points()
    assert all(why in page.one(".pareto .notes").text for why in ("under 40 dB: toy", "did not pass: broken"))
    page.one("[name=sqnr]").clear()
    page.one("[name=sqnr]").send_keys("5", Keys.TAB)
    assert page.texts("#cards a")[0] == "toy" and "huge" not in starred()
    page.choose("[name=size]", "8 points")
    assert page.texts("#cards a")[0] == "small0" and len(page.points()) == 12


def test_a_series_is_hidden_with_its_labels(page):
    page.choose("[data-control=x]", "Rate per area")
    assert "exact" in page.texts(".pareto:first-child .label")
    page.press(".pareto:first-child .legend button:last-child")
    assert (
        "exact" not in page.points() + page.texts(".pareto:first-child .label") and "plain" in page.points()
    )


def test_a_link_opens_its_design_again(page):
    for _ in range(2):
        page.press(f"{page.row('plain')} a")
        assert (
            page.one(page.details("plain")).get_property("open")
            and -1 < page.box(page.details("plain")).top < 600
        )
        page.press(f"{page.details('plain')} summary")
        assert not page.one(page.details("plain")).get_property("open")


def test_headings_stay_while_the_table_scrolls_and_sort_it(page):
    page.each("#figures .scroll", "it.scrollTo(2000, 2000)")
    frame = page.box("#figures .scroll")
    assert page.each("#figures .scroll", "it.scrollTop")[0] > 100
    assert page.box("thead th:last-child").top == pytest.approx(frame.top, abs=2)
    assert page.box("tbody .name").left == pytest.approx(frame.left, abs=2)
    for _ in range(2):
        page.press("thead th:nth-child(4) button")
    names = page.texts("#figures tbody a")
    assert names[:2] == ["exact", "twin0"] and names[-3:] == ["toy", "broken", "huge"]


def test_the_picture_for_the_docs(browser, report):
    TOOL.draw(browser, report, Path("top.png"))
    with Image.open("top.png") as image:
        assert image.width == 1280 and image.height > 800 and len(image.getcolors()) > 20


def test_users_text_stays_text(browser, made_up, tmp_path):
    Image.new("RGB", (8, 8)).save("a.png")
    Path("a.rpt").write_text(MARKUP)
    everywhere = {
        "config": {"architecture": MARKUP, "size": MARKUP},
        "library": MARKUP,
        "files": {"png": "a.png", "critical_path": "a.rpt"},
        "metrics": {MARKUP: 1},
        **{name: {MARKUP: MARKUP} for name in ("critical_path", "methods", "scan")},
        "warnings": [MARKUP],
    }
    records = [made_up(f"{MARKUP}{n}", 9 * n, 9 * n, path=f"{n}.json", **everywhere) for n in (1, 2)]
    records[0].area, records[1].config[MARKUP] = (
        {"groups_um2": {MARKUP: 9}, "modules_um2": {MARKUP: 9}},
        MARKUP,
    )
    comparison = compare([*records, made_up("failed", failed=MARKUP)])
    comparison.title = comparison.conclusion = MARKUP
    comparison.skipped = comparison.problems = [MARKUP]
    page = Page(browser, 1280, written(comparison, tmp_path))
    assert (browser.title, page.texts("#figures tbody a")[0]) == (MARKUP, f"{MARKUP}1")
    assert (
        page.texts(".legend button")[0].startswith(MARKUP)
        and f"{MARKUP}: {MARKUP}" in page.texts("#row-1")[0]
    )
    assert len(page.texts("script")) == 2 and not page.texts("img[onerror], a[href=x]") and not browser.errors


def test_the_report_of_the_docs_layouts_is_under_4_mb():
    records = [read_record(path) for path in (DOCS / "results").glob("*.json")]
    text = html_text(compare(records))
    assert len(text.encode()) < 4e6 and text.count("data:image/webp") == len(records)


def test_a_picture_shrinks_to_its_share_of_the_file(made_up):
    record = made_up("a", files={"png": "a.png"})
    Image.fromarray(np.random.default_rng(0).integers(256, size=(500, 500, 3), dtype=np.uint8)).save(
        "runs/a/a.png"
    )
    assert len(picture(record, 40_000)) <= 40_000 < len(picture(record, 400_000))


def test_only_a_runs_own_readable_files_are_taken_in(made_up):
    Image.new("RGB", (8, 8)).save("private.png")
    record = made_up("a", files=dict.fromkeys(("png", "critical_path"), "../../private.png"))
    assert (picture(record, 9999), timing_report(record)) == (None, None)
    record.files["png"] = "own.png"
    shutil.copy("private.png", "runs/a/own.png")
    assert picture(record, 9999).startswith("data:image/webp")
    Path("runs/a/own.png").write_bytes(Path("private.png").read_bytes()[:40])
    assert picture(record, 9999) is None
