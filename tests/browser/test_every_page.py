"""One visit to each page on a tablet: axe-core's findings, and words that are cut or collide."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from dashboard.site import HOME, PAGES
from tests.browser.driver import follow_menu, refusals, settle, visit

LINK = "?book=sim:900001&banks=900001,900002,900003&list_source=sim&as_of=2012Q4&to=2012Q4"
LINK += "&prior_strength=2&origins=2&trials=500"

CUT_OR_COLLIDING = """() => {
    const all = selector => [...document.querySelectorAll(selector)];
    const cut = all('[data-testid=stMetric] *')
        .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 1);
    const collide = (a, b) => a.left < b.right - 1 && b.left < a.right - 1
        && a.top < b.bottom - 1 && b.top < a.bottom - 1;
    const colliding = all('.js-plotly-plot').flatMap(chart => {
        const isMatrix = chart.querySelector('.heatmaplayer .hm');
        const labels = [...chart.querySelectorAll(
            isMatrix ? '.textpoint text, .xtick text' : '.annotation-text:has([style*=bold])')];
        const boxes = labels.map(label => label.getBoundingClientRect());
        return labels.filter((_, n) => boxes[n].right > chart.getBoundingClientRect().right + 1
            || boxes.slice(0, n).some(box => collide(box, boxes[n])));
    });
    const main = document.querySelector('[data-testid=stMain]');
    const wide = main.scrollWidth > main.clientWidth ? ['The page is too wide'] : [];
    return [...[...cut, ...colliding].map(part => part.textContent), ...wide];
}"""


def serious_faults(page):
    """Of the whole page, Streamlit's own widgets included, under all of axe-core's usual rules."""
    for fault in Axe().run(page).response["violations"]:
        for node in fault["nodes"]:
            if node["impact"] in ("serious", "critical"):
                yield fault["id"], node["html"][:200], node["failureSummary"][:260]


def test_no_page_has_a_serious_fault_or_cuts_its_words(page, example_server):
    page.set_viewport_size({"width": 820, "height": 1180})
    visit(page, f"{example_server}/{LINK}")
    faults = {}
    for name, about in PAGES.items():
        if name != HOME:
            follow_menu(page, about.title)
        found = [*refusals(page), *serious_faults(page), *page.evaluate(CUT_OR_COLLIDING)]
        faults |= {name: found} if found else {}
        # The mouse is still on the menu.
        assert page.get_by_role("tooltip").count() == 0
    assert not faults, faults


def test_the_dark_theme_has_no_serious_fault(page, example_server):
    page.emulate_media(color_scheme="dark")
    visit(page, f"{example_server}/caseload{LINK}")
    assert not list(serious_faults(page))


def test_back_takes_one_press(page, example_server):
    visit(page, f"{example_server}/methods")
    visit(page, f"{example_server}/data")
    assert "book=sim:all" in page.url
    follow_menu(page, "Caseload")
    assert "list=My+banks" in page.url
    for title in ("Data", "Methods"):
        page.go_back()
        expect(page).to_have_title(f"{title} · Rollwatch", timeout=15_000)
        settle(page)
