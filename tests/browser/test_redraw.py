"""What a quick redraw rests on, and what it must not cost."""

import pytest

from tests.browser.driver import choose, finding, settings, settle, visit

# Plotly sets a chart's calcdata each time that it works the chart out afresh.
COUNT_DRAWS = """Object.defineProperty(HTMLDivElement.prototype, 'calcdata', {
    get() { return this.workedOut },
    set(data) { this.workedOut = data; this.draws = (this.draws ?? 0) + Boolean(data) },
})"""
DRAWS = "[...document.querySelectorAll('.js-plotly-plot')].map(chart => chart.draws)"
CURVES = "[...document.querySelectorAll('.scatterlayer path')].map(path => path.getAttribute('d'))"


def test_a_change_draws_each_chart_once_and_ends_as_its_link_opens(page, example_server):
    page.add_init_script(COUNT_DRAWS)
    visit(page, example_server)
    before = finding(page)
    choose(page, "To", "2009Q4")
    assert page.evaluate(DRAWS) == [1, 1]
    changed = page.get_by_test_id("stMain").inner_text(), page.evaluate(CURVES)
    visit(page, page.url)
    assert finding(page) != before
    assert changed == (page.get_by_test_id("stMain").inner_text(), page.evaluate(CURVES))


def test_the_address_has_a_change_by_the_time_its_answer_shows(page, example_server):
    visit(page, example_server)
    before = finding(page)
    page.get_by_role("combobox", name="To", exact=True).click()
    page.get_by_role("combobox", name="To", exact=True).fill("2009Q4")
    page.get_by_role("option", name="2009Q4").click()
    address = page.wait_for_function(
        """before => document.querySelector("[class*='st-key-finding']").innerText !== before
            && location.search""",
        arg=before,
    )
    assert "to=2009Q4" in address.json_value()
    settle(page)
    assert settings(page)["to"] == "2009Q4"


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_charts_words_have_the_colour_of_the_pages(page, example_server, scheme):
    page.emulate_media(color_scheme=scheme)
    visit(page, example_server)
    colour = page.locator("h1").evaluate("title => getComputedStyle(title).color")
    fills = "words => words.map(word => getComputedStyle(word).fill)"
    assert set(page.locator(".stPlotlyChart text").evaluate_all(fills)) == {colour}
