import io
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.fdic_client.system.reports import simulated_reports
from tests.stand_in.server import serving, settings_for


def rows(page):
    return page.locator(".bank-list tbody tr")


@pytest.mark.parametrize("server", ["example_server", "data_server"])
def test_from_the_list_to_a_bank_and_back(page, request, server):
    page.route(lambda url: urlsplit(url).hostname != "127.0.0.1", lambda route: route.abort())
    link = "watchlist?as_of=2012Q4&in_states=GA&peer_group=state"
    driver.visit(page, f"{request.getfixturevalue(server)}/{link}")
    assert driver.refusals(page) == []
    expect(page.get_by_text("not a supervisory rating")).to_be_visible()
    is_labelled = page.get_by_text("Simulated data", exact=True).is_visible()
    assert is_labelled == (server == "example_server")
    expect(page.get_by_text("of the whole list failed from 2013Q1 to 2014Q4")).to_be_visible()
    assert "WY" in page.locator(".js-plotly-plot").first.text_content()
    listed = rows(page).all_inner_texts()
    assert listed and all(" GA · " in row for row in listed)

    bank = rows(page).first.get_by_role("link")
    name, rank = bank.inner_text(), listed[0].split()[0]
    assert name in driver.finding(page)
    bank.click()
    expect(page).to_have_title("Bank review · Rollwatch")
    driver.settle(page)
    expect(page.get_by_test_id("stMain")).to_contain_text(name)
    driver.follow_menu(page, "Overview")
    expect(page.get_by_text(f"At 2012Q4 it ranks {rank} of")).to_contain_text("in the same state")
    driver.settle(page)
    expect(page.get_by_test_id("stMain")).to_contain_text(name)
    expect(page.get_by_role("region", name="Peers' range at 2012Q4")).to_be_visible()
    expect(page.get_by_text("differ from those above")).to_have_count(0)
    assert driver.refusals(page) == []

    driver.follow_menu(page, "Watch list")
    assert rows(page).all_inner_texts() == listed


def test_filters_reach_the_link_and_the_export_and_survive_the_back_button(page, example_server):
    driver.visit(page, f"{example_server}/watchlist?as_of=2012Q4")
    page.get_by_role("button", name="Next").first.click()
    expect(page.get_by_text("Banks 21 to 40 of")).to_be_visible()
    driver.settle(page)
    page.get_by_placeholder("Name or certificate").fill("willow")
    page.keyboard.press("Enter")
    expect(rows(page)).to_have_count(10)
    driver.choose(page, "Sort by", "Name")
    assert {"find": "willow", "sort": "name"}.items() <= driver.settings(page).items()
    assert "list_page" not in driver.settings(page)

    names = rows(page).get_by_role("link").all_inner_texts()
    exported = pd.read_csv(io.BytesIO(driver.export(page, "table", "CSV")))
    assert exported["Bank"].tolist() == names == sorted(names)
    rows(page).last.get_by_role("link").click()
    expect(page).to_have_title("Bank review · Rollwatch")
    page.go_back()
    expect(rows(page).get_by_role("link")).to_have_text(names)


def test_the_system_is_loaded_from_the_service_at_a_click(page, tmp_path):
    with (
        serving(simulated_reports(8, first=20090331)) as service,
        driver.serve(tmp_path, env=settings_for(service.url, tmp_path)) as server,
    ):
        driver.visit(page, f"{server}/watchlist?system=fdic")
        page.get_by_role("button", name="Load from the FDIC").first.click()
        expect(page.get_by_text("Loaded 4 quarters")).to_be_visible()
        expect(rows(page)).to_have_count(8)
