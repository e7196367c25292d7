import pandas as pd
import pytest

from fdic_client.catalog import Catalog
from tests.fdic_client.call_reports.reports import reports
from tests.stand_in.server import serving

NAMES = {
    1: "U.S. Bank National Association",
    2: "Union State Bank",
    3: "US Metro Bank",
    4: "M&T Bank",
    5: "People's United Bank, N.A.",
    6: "O'Bannon Banking Company",
    7: "BB&T Financial, FSB",
    8: "Peoples Bank",
    10: "Ally Bank USA",
    9: "Farmers & Merchants Bank",
}
BANKS = pd.concat(
    reports(cert=cert, NAME=name, STALP="OH", ASSET=1000 * cert) for cert, name in NAMES.items()
)


@pytest.fixture(scope="module", params=["a file", "the service"])
def catalog(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    if request.param == "a file":
        BANKS.to_csv(folder / "banks.csv")
        yield Catalog(folder)
    else:
        with serving(BANKS, folder):
            yield Catalog()


@pytest.mark.parametrize(
    ("texts", "certs"),
    [
        (("U.S. Bank", "US Bank", "u s bank", "U.S. Bank, N.A."), [1, 3]),
        (("M&T", "M & T Bank", "M and T bank"), [4]),
        (("peoples united", "People's United Bank NA"), [5]),
        (("O'Bannon", "obannon", "O\u2019Bannon Banking"), [6]),
        (("BB&T", "BBT Financial F.S.B."), [7]),
        (("People's Bank", "peoples bank"), [8, 5]),
        (("Farmers and Merchants", "farmers&merchants"), [9]),
    ],
)
def test_a_name_is_found_however_it_is_punctuated(catalog, texts, certs):
    for text in texts:
        assert [entry.cert for entry in catalog.search(text)] == certs, text
