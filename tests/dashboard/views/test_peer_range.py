import pytest

from dashboard.analysis import Analysis
from dashboard.blocks import Chart, Table, Text
from dashboard.results import fitted
from dashboard.views.peer_range import view
from dashboard.views.watchlist.screens import screen_of
from fdic_client.system.service import load_from_service
from tests.fdic_client.system.reports import simulated_reports
from tests.stand_in.server import serving

BANK = Analysis(book="sim:900005", end="2003Q4")


def first(kind, analysis):
    return next((block for block in view(analysis) if isinstance(block, kind)), None)


@pytest.mark.parametrize("book", ["sim:all", "sim:GA", "pinnacle"])
def test_a_book_that_is_not_one_bank_of_a_system_has_no_peers(book):
    assert list(view(Analysis(book=book))) == []


def test_the_bank_stands_beside_its_peers_with_its_own_pages_figures():
    analysis = BANK.changed(peer_group="custom", peer_certs=tuple(range(900001, 900013)))
    table = first(Table, analysis)
    figures = table.frame.loc["Probability of charge-off, one year"]
    assert figures["This bank"] == pytest.approx(fitted(BANK).book_default()["probability"])
    assert "differ" not in table.caption

    banks = screen_of(Analysis(system="sim", as_of="2003Q4")).banks.set_index("cert")
    peers = sorted(banks["default_probability"][list(analysis.peer_certs)].drop(900005))
    assert figures.iloc[1:4].tolist() == [peers[1], peers[5], peers[9]]
    assert f"ranks {banks['rank'][900005]} of" in first(Text, analysis).text
    assert str(first(Chart, analysis).drawing.panels[0].periods[-1]) == "2003Q4"


@pytest.mark.parametrize("settings", [{"method": "gls"}, {"start": "2002Q3"}])
def test_figures_that_differ_from_the_pages_say_why(settings):
    assert "differ from those above" in first(Table, BANK.changed(**settings)).caption


def test_a_history_too_short_for_the_page_says_where_the_lists_figures_come_from():
    assert "from built-in priors" in first(Table, BANK.changed(end="2001Q2")).caption


def test_too_few_peers_give_no_range():
    analysis = BANK.changed(peer_group="custom", peer_certs=(900001, 900002))
    assert first(Table, analysis) is None
    assert "too few peers" in first(Text, analysis).text


def test_a_bank_from_the_service_has_peers_once_the_system_is_loaded(tmp_path):
    analysis = Analysis(book="fdic:900005", peer_group="industry")
    with serving(simulated_reports(8, first=20080331), tmp_path):
        assert "load every bank for 2009Q4" in first(Text, analysis).text
        load_from_service()
        assert "of its 7 peers" in first(Text, analysis).text
        assert "differ" not in first(Table, analysis).caption
