"""Finding, stressing and sharing a bank, with no mouse."""

from playwright.sync_api import expect

from tests.browser.driver import finding, refusals, settings, settle, visit


def tab_to(page, role, name):
    """Press Tab until the control with this role and accessible name has the focus."""
    control = page.get_by_role(role, name=name).first.element_handle()
    page.evaluate("document.activeElement.blur()")
    for _ in range(150):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    raise AssertionError(f"Tab never reaches the {role} '{name}'")


def enter(page, role, name, typed=""):
    tab_to(page, role, name)
    if typed:
        page.keyboard.press("ControlOrMeta+A")
        page.keyboard.type(typed)
    if role == "combobox":
        page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    settle(page)


def test_a_bank_is_found_stressed_exported_and_shared(page, example_server):
    visit(page, example_server)
    enter(page, "searchbox", "Find a bank", "Alder Bay")
    enter(page, "button", "Simulated Alder Bay Bank")
    assert settings(page)["book"] == "sim:900001"
    expect(page.get_by_role("searchbox", name="Find a bank")).to_be_focused()
    assert "noncurrent loans are" in finding(page)

    tab_to(page, "radio", "1 year")
    for key in ("ArrowRight", "ArrowRight", "Space"):
        page.keyboard.press(key)
    settle(page)
    assert settings(page)["forecast_years"] == "3"

    enter(page, "combobox", "Loan type", "Commercial real")
    enter(page, "link", "Stress")
    assert "(commercial real estate) would lose" in finding(page)
    for chart in page.get_by_test_id("stPlotlyChart").all():
        assert len(chart.get_attribute("aria-label")) > 20

    enter(page, "button", "Export chart")
    with page.expect_download() as download:
        enter(page, "button", "PNG")
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    page.keyboard.press("Escape")

    enter(page, "button", "Share")
    expect(page.get_by_role("dialog")).to_contain_text("/stress?v=1&book=sim:900001")
    tab_to(page, "button", "Copy to clipboard")
    assert refusals(page) == []
