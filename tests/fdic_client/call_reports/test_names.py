import pytest

from fdic_client.call_reports.names import name_words, ordinary_capitals


@pytest.mark.parametrize(
    "name",
    [
        "JPMorgan Chase Bank, National Association",
        "U.S. Bank N.A.",
        "Bank of the West",
        "The Bank of New York Mellon",
        "First National Bank of McGregor, The",
        "O'Bannon Banking Company",
        "People's United Bank, NA",
        "BB&T Financial, FSB",
        "M&T Bank",
        "Capital One Bank (USA), National Association",
        "HSBC Bank USA",
        "USAA Federal Savings Bank",
        "UMB Bank & Trust Co.",
        "1st Source Bank",
        "Banco Popular de Puerto Rico",
        "Bank of St. Francisville, LA",
        "Community Bank-Wheaton/Glen Ellyn",
        "Ally Bank",
        "Santa Fe",
    ],
)
def test_a_name_filed_in_capitals_is_written_as_the_bank_writes_it(name):
    assert ordinary_capitals(name.upper()) == name


def test_a_name_with_small_letters_is_left_as_it_is():
    assert ordinary_capitals("eTrade  BANK Of x") == "eTrade BANK Of x"


@pytest.mark.parametrize(
    "spellings",
    [
        ("U.S. Bank", "US Bank, N.A.", "U S BANK NATIONAL ASSOCIATION", "u. s. bank n a"),
        ("M&T Bank", "M & T Bank", "M and T Bank", "MT Bank"),
        ("BB&T", "BBT", "B.B.&T."),
        ("People's Bank", "The Peoples Bank", "People\u2019s Bank, Natl. Assn."),
        ("Home F.S.B.", "Home, FSB"),
        ("Bank&Trust", "Bank and Trust"),
    ],
)
def test_punctuation_makes_no_other_name(spellings):
    assert len({tuple(name_words(spelling)) for spelling in spellings}) == 1
