"""Many banks joined at once are each what the catalog gives for that bank alone."""

import numpy as np
import pandas as pd
import pytest

from fdic_client.catalog import Catalog
from fdic_client.catalog.many import ABOUT, reports_of
from tests.fdic_client.system.reports import simulated_reports


def assert_each_is_its_own_join(catalog, certs):
    table = reports_of(catalog, certs)
    assert set(table["CERT"]) == set(certs)
    for cert, rows in table.groupby("CERT"):
        book = f"bank:{cert}"
        alone, rows = catalog.reports(book), rows.reset_index(drop=True)
        pd.testing.assert_frame_equal(rows[alone.columns], alone, check_dtype=False)
        assert rows.drop(columns=[*alone.columns, *ABOUT]).isna().all(axis=None)
        assert rows["doubts"][0].splitlines() == [d.text for d in catalog.join(book).doubts]
        last = catalog.open(book).periods[-1]
        at_last = rows["REPDTE"] == int(last.strftime("%Y%m%d"))
        assert rows["system"][at_last].item() == catalog.system_for(book, "total", last)
    return table


@pytest.mark.parametrize("seed", range(2))
def test_sources_with_gaps_revisions_and_a_wrong_unit(seed, tmp_path):
    rng, whole = np.random.default_rng(seed), simulated_reports(8)
    amounts = whole.select_dtypes(float).columns
    for name in ("a", "b", "c"):
        part = whole[rng.random(len(whole)) < 0.7].copy()
        revised = np.where(rng.random((len(part), 1)) < 0.2, 1.05, 1)
        part[amounts] = (part[amounts] * revised).mask(rng.random(part[amounts].shape) < 0.03)
        if name == "b":
            part.loc[part["CERT"] == part["CERT"].max(), amounts] *= 1_000
            part = part[part["CERT"] > part["CERT"].min()].drop(columns=["RBCT1J", "STALP"])
        part.to_csv(tmp_path / f"{name}.csv", index=False)
    table = assert_each_is_its_own_join(Catalog(tmp_path), whole["CERT"].unique().tolist())
    assert table["doubts"].str.contains("was left out").any()


def test_real_banks_in_one_source_or_several(data):
    assert_each_is_its_own_join(Catalog(data), [628, 3511, 9087, 23737, 57203, 59017])


def test_unknown_banks_give_no_rows():
    assert reports_of(Catalog(), [628]).empty
    assert set(reports_of(Catalog(), [628, 900001], "sim")["CERT"]) == {900001}
