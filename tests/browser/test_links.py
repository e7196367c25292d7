"""A link is the whole analysis, and a shared one is evidence."""

import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from dashboard.formats import percent
from estimation import METHODS, estimate
from fdic_client import read_portfolio
from fdic_client.examples import pinnacle_bank
from tests.browser.driver import (
    choose,
    export,
    finding,
    follow_menu,
    refusals,
    serve,
    settings,
    settle,
    visit,
)

SHARED = {"book": "qbp", "category": "credit_card", "from": "1995Q1", "to": "2019Q4"}
SHARED |= {"method": "gls", "seed": "7"}


def test_a_deep_link_on_a_fresh_server_keeps_its_settings_and_numbers(page, data, tmp_path):
    book = read_portfolio(next(data.glob("fdic/qbp*.xlsx")), "credit_card")
    expected = estimate(book.between("1995Q1", "2019Q4"), "gls", seed=7)
    query = "&".join(f"{name}={value}" for name, value in SHARED.items())
    with serve(tmp_path, "--data", data) as url:
        visit(page, f"{url}/matrix?{query}")
        assert settings(page) == {"v": "1", **SHARED}
        assert percent(expected.one_year_default().loc["noncurrent", "probability"]) in finding(
            page
        )
        expect(page.get_by_test_id("stSidebar").get_by_role("combobox", name="From")).to_have_value(
            "1995Q1"
        )
        table = pd.read_csv(io.BytesIO(export(page, "table", "CSV", nth=2)), index_col=0)
        assert table.to_numpy() == pytest.approx(expected.matrix.to_numpy())
        assert export(page, "chart", "PNG").startswith(b"\x89PNG")
        assert b"1995Q1 to 2019Q4" in export(page, "chart", "SVG")

        for title in ("Posteriors", "Overview"):
            follow_menu(page, title)
            assert settings(page) == {"v": "1", **SHARED}
        choose(page, "Estimator", "Flow model")
        follow_menu(page, "Matrix")
        assert settings(page) == {"v": "1", **SHARED, "method": "flow"}
        assert refusals(page) == []


def test_a_bank_is_found_by_name_and_analysed_with_each_estimator(page, data_server):
    visit(page, f"{data_server}/matrix")
    expect(page.get_by_test_id("stMain")).to_contain_text("1991Q1 to 2025Q4")
    page.get_by_label("Find a bank", exact=True).fill("colonial bank")
    page.keyboard.press("Enter")
    page.locator(".st-key-matches").get_by_role("button").first.click()
    expect(page.get_by_test_id("stMain")).to_contain_text(re.compile("colonial bank", re.I))
    findings = set()
    for method in reversed(METHODS.values()):
        choose(page, "Estimator", method.label)
        assert refusals(page) == []
        findings.add(finding(page))
    assert len(findings) == len(METHODS)


def test_a_mangled_value_is_named_and_the_rest_of_the_link_stands(page, example_server):
    visit(page, f"{example_server}/?book=pinnacle&category=farmland&method=gls&to=soon")
    expect(page.get_by_test_id("stMain")).to_contain_text("The setting to cannot be 'soon'")
    assert settings(page)["method"] == "gls"
    assert "2005Q2" in finding(page)


def test_a_shared_link_outlives_a_revision_and_a_restart(page, tmp_path):
    folder, home = tmp_path / "data", tmp_path / "home"
    folder.mkdir()
    table = pinnacle_bank().to_frame()
    table.to_csv(folder / "bank.csv", index=False)
    with serve(home, "--data", folder) as url:
        visit(page, url)
        shared_finding = finding(page)
        page.get_by_role("button", name="Share").click()
        link = page.get_by_role("dialog").locator("code").inner_text()
    assert "pin=" in link

    table.loc[table.index[-1], "nonaccrual"] += 900
    table.to_csv(folder / "bank.csv", index=False)
    with serve(home, "--data", folder) as restarted:
        visit(page, link.replace(url, restarted))
        assert finding(page) == shared_finding
        expect(page.get_by_test_id("stMain")).to_contain_text("have changed since")
        page.get_by_role("button", name="Use the latest data").click()
        expect(page.get_by_role("button", name="Use the latest data")).to_be_hidden()
        settle(page)
        assert finding(page) != shared_finding


def test_a_link_to_data_that_this_server_lacks_says_so(page, example_server):
    visit(page, f"{example_server}/?book=pinnacle&category=farmland&pin={'0' * 32}")
    (refusal,) = refusals(page)
    assert "does not hold the data" in refusal
