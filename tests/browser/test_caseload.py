"""A supervisor's quarter, on real data."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from tests.browser.driver import finding, follow_menu, refusals, serve, settings, settle, visit

SHARED = ("Allowance", "Lifetime loss", "Leverage ratio", "Stressed loss")
PASTED = "3511, 9087, 17281, 57203, 4297, 33947, 35095 5649 33869 4033\n8273\n57957\nVast Bank, OK"


def changes(page):
    return page.locator(".changes tbody")


def printed_pages(page, pack):
    tab = page.context.new_page()
    tab.set_content(pack)
    return len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format="Letter")))


@pytest.fixture
def folder(data, tmp_path_factory):
    """The panel, the failures and the scenarios; the bulk call reports would only add time."""
    folder = tmp_path_factory.mktemp("data")
    for pattern in ("fdic/banks-*.parquet", "fdic/failed-banks.csv", "fed/*Domestic.csv"):
        for path in data.glob(pattern):
            shutil.copy(path, folder)
    return folder


def test_a_list_outlives_a_restart_and_gives_a_comparison_and_a_pack(page, folder, tmp_path):
    with serve(tmp_path, "--data", folder) as url:
        visit(page, f"{url}/watchlist?find=first+central+mccook")
        page.get_by_role("button", name="Add all 1").click()
        expect(page).to_have_url(re.compile("banks=34995"))
        follow_menu(page, "Caseload")
        page.get_by_label("Add a bank", exact=True).fill("First Republic Bank, CA")
        page.keyboard.press("Enter")
        page.locator(".st-key-matches").get_by_role("button", name="certificate 59017").click()
        expect(changes(page)).to_have_count(2)
        settle(page)
        page.get_by_text("Paste a list").click()
        page.get_by_role("textbox", name="Certificates or names").fill(PASTED)
        page.get_by_role("button", name="Add these").click()
        expect(changes(page)).to_have_count(15)

    with serve(tmp_path, "--data", folder) as url:
        visit(page, f"{url}/caseload")
        expect(changes(page)).to_have_count(15)
        assert len(settings(page)["banks"].split(",")) == 15
        assert re.match(r"At 2023Q4, \d+ of .* worse, most of all Vast Bank", finding(page))
        expect(changes(page).first).to_contain_text("well capitalised to significantly under")
        expect(changes(page).filter(has_text="First Republic")).to_contain_text("1 May 2023")
        expect(changes(page).filter(has_text="Wachovia")).to_contain_text("probably merged")
        expect(changes(page).filter(has_text="Wells Fargo")).to_contain_text("Nothing moved")

        picker = page.get_by_test_id("stMultiSelect")
        picker.locator("input").click()
        page.keyboard.press("Backspace")
        expect(page).to_have_url(re.compile(r"compare=\d+%2C\d+$"))
        settle(page)
        picker.locator("input").fill("Wells")
        page.get_by_role("option", name="Wells Fargo").click()
        expect(page).to_have_url(re.compile("compare=.*3511"))
        page.keyboard.press("Escape")
        ratios = page.get_by_role("region", name="Ratios at 2023Q4")
        expect(ratios.locator("thead")).to_contain_text(re.compile("Vast.*Wells.*Peers", re.S))
        settle(page)
        assert len(settings(page)["compare"].split(",")) == 3
        expect(page.locator(".js-plotly-plot .legendtext")).to_have_count(4)

        with page.expect_download() as download:
            page.get_by_role("button", name="Briefing pack").click()
        assert download.value.suggested_filename == "my-banks-15-banks-2023q4-briefing.html"
        pack = download.value.path().read_text("utf-8")
        banks = pack.count('<section class="bank">')
        assert banks == changes(page).get_by_role("link").count()
        assert printed_pages(page, pack) <= 1 + 2 * banks + 1

        with page.expect_download() as download:
            page.get_by_role("button", name="Workbook").first.click()
        assert download.value.suggested_filename == "my-banks-15-banks-2023q4-caseload.xlsx"

        standing = page.get_by_role("region", name="Where they stand")
        headings, row = standing.locator("th").all_inner_texts(), standing.locator("tbody tr").first
        cells = row.locator("td").all_inner_texts()
        row.get_by_role("link").click()
        expect(page).to_have_title("Bank review · Rollwatch")
        for figure in (cells[headings.index(name)] for name in SHARED):
            assert figure in finding(page)
        assert refusals(page) == []
