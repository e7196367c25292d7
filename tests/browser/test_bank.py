from playwright.sync_api import expect

from tests.browser.driver import finding, follow_menu, refusals, settle, visit
from tests.browser.test_bankfind import search


def test_the_verdict_is_two_clicks_from_the_search_box(page, example_server):
    visit(page, example_server)
    search(page, "Simulated Maple Ridge").first.click()
    settle(page)
    follow_menu(page, "Bank review")
    said = finding(page)
    assert all(word in said for word in ("trouble", "The allowance", "capitalised"))
    assert refusals(page) == []
    expect(page.locator("[class*='st-key-finding']").first).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Construction and land").first).to_be_in_viewport()
