import json

import numpy as np
import pandas as pd
import pytest

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.analysis.link import from_link
from dashboard.blocks import Chart, Finding, Metric, Metrics, Table, flattened
from dashboard.charts.interactive import to_plotly
from dashboard.charts.static import to_image
from dashboard.exports.tables import table_csv, table_html
from dashboard.pinned import has_results, kept_results, worked_out
from dashboard.pinned.differences import differences
from dashboard.pinned.encoding import decode_blocks, encode_blocks, is_same
from dashboard.site import PAGES, ROOT
from fdic_client import store

QUICK = Analysis(book="sim:900005", start="2001Q1", end="2006Q4", as_of="2006Q4", system="sim")
QUICK = QUICK.changed(
    banks=(900_005, 900_006),
    list_source="sim",
    seed=3,
    origins=1,
    draws=200,
    trials=1000,
    max_drivers=1,
    tape="sim:firms",
)


def printed(block):
    if isinstance(block, Table):
        return table_html(block), table_csv(block), block.caption
    if isinstance(block, Chart):
        return json.loads(to_plotly(block.drawing).to_json()), block.title, block.alt
    return list(block.items) if isinstance(block, Metrics) else vars(block)


@pytest.mark.parametrize("page", [*filter(has_results, PAGES)])
def test_every_page_comes_back_as_it_was_shown(page):
    shown = worked_out(QUICK, page)
    restored = decode_blocks(encode_blocks(shown))
    assert is_same(shown, restored) and differences(shown, restored).empty
    for one, other in zip(flattened(shown), flattened(restored), strict=True):
        assert printed(one) == printed(other)


def test_a_format_of_a_pages_own_is_kept_as_text_and_never_called_by_name():
    frame = pd.DataFrame({"a": [1.5, np.inf, np.nan], "b": pd.array([1, None, 3], "Int64")})
    table = Table("T", frame, {"a": lambda value: f"<{value}>", "b": formats.count})
    content = encode_blocks([table])
    assert printed(decode_blocks(content)[0]) == printed(table)
    for name in (b"eval", b"listed", b"pd"):
        (other,) = decode_blocks(content.replace(b'"count"', b'"' + name + b'"'))
        assert other.format_of("b") is formats.plain


def test_links_may_lead_only_to_this_server():
    table = Table("T", pd.DataFrame({"a": list("xyz")}), links=["./bank?v=1", "//x.example", "j:"])
    assert decode_blocks(encode_blocks([table]))[0].links == ["./bank?v=1", None, None]


def test_differences_follow_a_bank_to_its_new_rank_and_ignore_what_is_not_shown():
    def page(certs, scores, pd_):
        frame = pd.DataFrame({"Rank": [1, 2], "Cert": certs, "Bank": "First", "Score": scores})
        table = Table("List", frame, {"Cert": str, "Score": formats.rate})
        return [Finding("Steady."), Metrics([Metric("PD", pd_)]), table]

    found = differences(page([7, 8], [0.3, 0.2], "0.44%"), page([8, 7], [0.4, 0.30001], "0.49%"))
    assert found.to_numpy().tolist() == [
        ["Headline", "PD", "0.44%", "0.49%"],
        ["List", "First, 7: Rank", "1", "2"],
        ["List", "First, 8: Rank", "2", "1"],
        ["List", "First, 8: Score", "20.0%", "40.0%"],
    ]


def test_results_in_format_2_still_draw():
    bundle = store.open_bundle(ROOT / "tests/fdic_client/store/samples/v2/analysis.rollwatch")
    shown = list(flattened(kept_results(from_link(bundle.query), bundle.page)))
    assert shown[0].doubts[0].text == "A doubt." and shown[3].items[0].value == "0.44%"
    for chart in shown[4:6]:
        assert to_plotly(chart.drawing).data and to_image(chart.drawing, "svg")
    assert all(text in table_html(shown[-1]) for text in ("2023Q4", "2.00%", "3 stars", "n/a"))
