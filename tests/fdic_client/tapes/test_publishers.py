"""The agencies' and the SEC's files as they are published, and their codes."""

import pytest

from estimation import InputError
from fdic_client.tables import DataFile
from fdic_client.tapes import preview_tape
from fdic_client.tapes.files import abs_ee
from fdic_client.tapes.library import offered_tapes
from tests.fdic_client.own_files.saved import as_text
from tests.fdic_client.tapes.sample import found
from tests.fdic_client.tapes.test_layouts import AGENCIES, agency_file, gzipped, zipped
from tests.fdic_client.tapes.written import assert_doubts, moves, read

FIELDS = {
    "autoloan": "reportingPeriodEndingDate currentDelinquencyStatus zeroBalanceCode",
    "autolease": "reportingPeriodEndDate currentDelinquencyStatus zeroBalanceCode",
    "cmbs": "reportingPeriodEndDate paymentStatusLoanCode liquidationPrepaymentCode",
}


def filing(kind, month, assets, between="\n"):
    """An exhibit 102. Each asset is its status and then any exit codes; empty fields are absent."""
    date, status, ending = FIELDS[kind].split()
    body = between.join(
        f"<assets><assetTypeNumber>A &amp; B</assetTypeNumber><assetNumber>{number}</assetNumber>"
        f"<{date}>{month}-01-2024</{date}><property><propertyName>Inn</propertyName></property>"
        + (f"<{status}>{own[0]}</{status}>" if own[0] != "" else "")
        + "".join(f"<{ending}>{code}</{ending}>" for code in own[1:])
        + "</assets>"
        for number, own in enumerate(assets, 1)
    )
    namespace = f"http://www.sec.gov/edgar/document/absee/{kind}/assetdata"
    text = f'<?xml version="1.0"?>{between}<assetData xmlns="{namespace}">{body}</assetData>'
    return DataFile("ex102.xml", text.encode())


def two_months(kind, later, between="\n"):
    return [filing(kind, "01", [(0,)] * len(later), between), filing(kind, "2", later, between)]


@pytest.mark.parametrize("layout", AGENCIES)
def test_every_zero_balance_code_on_which_the_agencies_report_a_loss_is_one(layout):
    codes = ["01", "02", "03", "06", "09", "15", "16", "96", "97", "98"]
    rows = [(code, "2019-12", 5, "0", "") for code in codes]
    rows += [(code, "2020-01", 0, "XX", code) for code in codes]
    removed = "repurchased 2, 0>sold 1" if "Freddie" in layout else "repurchased 1, 0>sold 1"
    other = "" if "Freddie" in layout else ", 0>other_exit 1"
    assert moves(read(agency_file(layout, rows))) == f"0>repaid 1, 0>lost 6, 0>{removed}{other}"


def test_fannie_maes_masked_balances_are_missing_not_zero():
    rows = [(1, f"2020-0{month}", balance, "00", "") for month, balance in ((1, "0.00"), (2, 9))]
    tape = read(agency_file("Fannie Mae, current layout", rows)).counts
    assert found(tape) == {"blank_balances": 1}


def test_freddie_macs_origination_file_is_passed_over_in_its_zip():
    rows = [("F20Q1", f"2020-0{month}", 9, status, "") for month, status in ((3, 0), (4, 1))]
    performance = agency_file("Freddie Mac performance file", rows)
    origination = as_text([[score, 202003, "N", 205002, *["9"] * 28] for score in (750, 680)], "|")
    quarter = zipped(**{"data_2020Q1.txt": origination, "data_time_2020Q1.txt": performance})
    reading = read(zipped(**{"data_2020Q1.zip": quarter}))
    assert (moves(reading), reading.counts.loans, reading.doubts) == ("0>30 1", 1, ())
    with pytest.raises(InputError, match=r"origination file.*performance file"):
        read(origination)


@pytest.mark.parametrize(
    ("kind", "later", "expected"),
    [
        (
            "autoloan",
            [(45,), ("", 1), ("", 3), ("", 4), (0, 99), ("", 1, 4)],
            "0>0 1, 0>30 1, 0>repaid 1, 0>lost 2, 0>repurchased 1",
        ),
        ("autolease", [("", 1), ("", 3), ("", 4)], "0>repaid 1, 0>lost 1, 0>other_exit 1"),
        (
            "cmbs",
            [("A",), ("B", 1), (1,), (5,), (0, 5), (3, 3)],
            "0>0 2, 0>30 1, 0>Past maturity, not paying 1, 0>repaid 1, 0>lost 1",
        ),
    ],
)
def test_each_kind_of_filed_asset_has_its_own_codes(kind, later, expected):
    reading = read(two_months(kind, later))
    assert (moves(reading), reading.doubts) == (expected, ())


def test_a_filing_on_one_line_is_read_across_chunks_and_out_of_archives(monkeypatch):
    monkeypatch.setattr(abs_ee, "MEGABYTE", 97)
    first, second = two_months("autoloan", [(0,), (31,), ("", 4)], between="")
    comments = DataFile("ex103.xml", b'<?xml version="1.0"?><comments>None</comments>')
    archive = zipped(a=gzipped(first), b=second, c=comments)
    assert preview_tape(archive).guess.layout == "SEC Form ABS-EE"
    assert moves(read(archive)) == "0>0 1, 0>30 1, 0>lost 1"


def test_loans_that_left_before_the_first_filing_are_no_final_outcome():
    months = [filing("autoloan", month, [(0,), ("", 4), ("", 1)]) for month in ("01", "02")]
    assert moves(read(months)) == "0>0 1"


def test_a_bad_filing_is_refused_or_doubted_with_the_cause():
    first, second = two_months("autoloan", [(0,), (31,)])
    with pytest.raises(InputError, match="several months together"):
        read(first)
    with pytest.raises(InputError, match="cut short"):
        read([first, DataFile("ex102.xml", second.content[:-30])])
    broken = DataFile("march.xml", second.content.replace(b"</assets>", b"</other>"))
    assert_doubts(read([first, second, broken]), "march.xml is damaged")
    typed = first.content.replace(b"<assetData", b'<!DOCTYPE a [<!ENTITY b "c">]><assetData')
    with pytest.raises(InputError, match="document type"):
        read(DataFile("ex102.xml", typed))


def test_the_data_folder_offers_filings_and_monthly_files_as_one_tape_each(tmp_path):
    snapshots = (DataFile("", f"loan_id,dpd\n1,0\n2,{dpd}".encode()) for dpd in (0, 30))
    for name, files in (("xml", two_months("autoloan", [(0,), (31,)])), ("csv", snapshots)):
        (tmp_path / name).mkdir()
        for month, file in enumerate(files, 1):
            (tmp_path / name / f"2024-0{month}.{name}").write_bytes(file.content)
    offered = {tape.name: tape for tape in offered_tapes(tmp_path)}
    for name in ("xml", "csv"):
        assert moves(read(offered[f"{name} (all 2 files)"].files)) == "0>0 1, 0>30 1"
