import pandas as pd
import pytest

from dashboard.analysis import Analysis
from dashboard.blocks import Caution, Details, Finding, Refusal, Subject, Table
from dashboard.exports.report import build_report, report_xlsx
from dashboard.inputs import recording_inputs
from dashboard.views import generator, revisions, tape
from estimation import METHODS, Portfolio, estimate
from fdic_client.store import save_upload
from fdic_client.tapes.library import offered_tapes
from tests.fdic_client.own_files.saved import as_text
from tests.fdic_client.tapes.sample import COUNTS, grid, lines


def uploaded(file, **settings):
    return Analysis(tape=save_upload(file, "tape"), **settings)


def texts(blocks, kind):
    return [block.text for block in blocks if isinstance(block, kind)]


def table(blocks, title):
    blocks = [part for b in blocks for part in (b.blocks if isinstance(b, Details) else [b])]
    return next(b.frame for b in blocks if isinstance(b, Table) and b.title.startswith(title))


@pytest.fixture
def quick_estimators(monkeypatch):
    for method in set(METHODS) - {"flow", "ols"}:
        monkeypatch.delitem(METHODS, method)


@pytest.mark.usefixtures("quick_estimators")
@pytest.mark.parametrize("example", ["sim:loans", "sim:firms"])
def test_an_examples_report_has_every_section_and_says_it_is_simulated(example):
    report = build_report(Analysis(tape=example, tape_weight="balance"), "tape")
    blocks = report.sections["tape"]
    assert texts(blocks, Refusal) == []
    assert all(block.simulated for block in blocks if isinstance(block, Subject))
    assert len(table(blocks, "How close each estimator comes")) == 2
    assert report_xlsx(report).startswith(b"PK")


def test_the_finding_and_the_tables_give_the_counted_figures():
    analysis = uploaded(as_text(grid()))
    assert texts(tape.answer(analysis), Finding)[0].startswith(
        "In a month, 33.3% of current loans fall behind and 20.0% of loans in arrears cure"
    )
    blocks = list(tape.section(analysis, "matrix"))
    assert table(blocks, "Moves counted").iloc[:, :-1].to_numpy().tolist() == COUNTS
    assert table(blocks, "Every move counted")["Loans"].sum() == 11


def test_book_value_lending_and_exits_add_up_to_economic_assets():
    blocks = list(tape.section(Analysis(outlook_years=3), "size"))
    bridge = table(blocks, "From book value")["Amount"]
    expected = table(blocks, "Size by state").loc["Total", "Expected"]
    assert bridge.iloc[:-1].sum() == pytest.approx(bridge["Economic assets"])
    assert bridge["Economic assets"] == pytest.approx(expected)


def test_with_no_new_lending_the_range_stays_within_todays_size():
    rows = [f"{loan},{month},0" for loan in "abc" for month in range(1, 41)]
    file = lines("|".join(["loan,month,status", *rows, "d,1,0", "d,2,prepaid"]))
    total = table(tape.section(uploaded(file), "size"), "Size by state").loc["Total"]
    assert total["Expected"] < total["90% high"] == total["Today"] == 3


@pytest.mark.usefixtures("quick_estimators")
@pytest.mark.parametrize(
    "rows", ["a,1,0|a,2,0", "a,2024-01,90|a,2024-02,sold|b,2024-01,0|b,2024-02,30"]
)
def test_the_thinnest_tapes_give_a_finding_and_refuse_only_the_totals(rows):
    analysis = uploaded(lines(f"loan,month,status|{rows}"))
    blocks = list(tape.view(analysis))
    for method in ("em", "slope", "logarithm"):
        blocks += tape.section(analysis.changed(generator=method), "size")
    assert "n/a" not in texts(blocks, Finding)[0]
    assert len(texts(blocks, Refusal)) <= 1


def test_many_vanished_loans_are_flagged_beside_the_finding():
    file = lines("loan,date,dpd|a,2024-01,0|a,2024-02,0|b,2024-01,90")
    assert "vanish without an exit (1)" in texts(tape.answer(uploaded(file)), Caution)[0]


def test_a_pinned_link_keeps_its_counts_when_the_file_changes_or_goes(tmp_path, monkeypatch):
    monkeypatch.setenv("ROLLWATCH_DATA", str(tmp_path))
    (tmp_path / "tape.csv").write_bytes(as_text(grid()).content)
    analysis = Analysis(tape=offered_tapes(tmp_path)[-1].id)

    def shown(analysis):
        with recording_inputs() as inputs:
            finding = texts(tape.answer(analysis), Finding)
            return finding, texts(revisions.view(inputs), Caution), inputs.pinned(analysis)

    before, _, pinned = shown(analysis)
    assert shown(pinned)[:2] == (before, [])
    (tmp_path / "tape.csv").write_bytes(as_text(grid()[:-3]).content)
    assert shown(analysis)[0] != before
    assert shown(pinned)[0] == before and "have changed" in shown(pinned)[1][0]
    (tmp_path / "tape.csv").unlink()
    assert shown(pinned)[0] == before


def test_the_generator_of_an_estimate_is_its_logarithm():
    good = [1_000 * 0.9**quarter for quarter in range(8)]
    periods = pd.period_range("2020Q1", periods=8, freq="Q")
    frame = pd.DataFrame({"period": periods, "good": good, "bad": [1_010 - x for x in good]})
    blocks = list(generator.view(estimate(Portfolio.from_frame(frame), "ols", absorbing=["bad"])))
    assert table(blocks, "Intensities into exits").iloc[0, 0] == pytest.approx(0.10536, abs=1e-5)
    assert table(blocks, "Probability of each exit").iloc[0, 0] == pytest.approx(1 - 0.9**4)
