import pandas as pd
import pytest

from estimation import InputError
from fdic_client.caseload import read_pasted
from fdic_client.catalog import Catalog
from tests.fdic_client.system.reports import steady_bank

BANKS = {
    3: ("FIRST STATE BANK", "NE"),
    511: ("FIRST STATE BANK", "TX"),
    628: ("Prairie Bank, National Association", "IA"),
    3511: ("State Bank", "KS"),
    9087: ("1st Source Bank", "IN"),
}


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    banks = [steady_bank(cert, NAME=name, STALP=state) for cert, (name, state) in BANKS.items()]
    pd.concat(banks).to_csv(folder / "banks.csv", index=False)
    return Catalog(folder)


@pytest.mark.parametrize(
    ("text", "certs"),
    [
        ("628, 3511 9087;628", (628, 3511, 9087)),
        ("\ufeffCERT\r\n3,511\r\n628.0\r\n\r\n#9087\r\n", (3511, 628, 9087)),
        ("Name\tCert\nSome old name\t3,511\n9087\tAnother", (3511, 9087)),
        ('"628","Prairie Bank, N.A.",150000', (628,)),
        (
            "prairie bank, n.a.\nFirst State Bank, TX\nState Bank\n1st Source",
            (628, 511, 3511, 9087),
        ),
        ("First State Bank\tNE", (3,)),
    ],
)
def test_certificates_and_names_as_they_are_pasted(catalog, text, certs):
    assert read_pasted(catalog, text) == (certs, None, {})


def test_what_is_unclear_is_named_and_never_guessed(catalog):
    certs, _, unsettled = read_pasted(catalog, "628\n999\nFirst State Bank\nAlder Bay\n" + "9" * 30)
    assert certs == (628,)
    assert list(unsettled) == ["999", "First State Bank", "Alder Bay", "9" * 30]
    assert "certificate 511" in unsettled["First State Bank"]


def test_with_no_real_banks_the_simulated_ones_are_listed():
    assert read_pasted(Catalog(), "900002\nSimulated Alder Bay Bank") == (
        (900002, 900001),
        "sim",
        {},
    )


def test_too_many_are_refused(catalog):
    with pytest.raises(InputError, match="300 banks"):
        read_pasted(catalog, " ".join(map(str, range(1, 301))))
