import pytest

from estimation.errors import InputError
from fdic_client.tables import DataFile, read_table


def table(text):
    return read_table(DataFile("a.csv", text.replace("|", "\n").encode()))


@pytest.mark.parametrize(
    "text",
    [
        "loan_id,date,rating,2099-12-31|1,2021-12-31,A,|1,2022-12-31,B,",
        "loan,rating,2024-12-31|x,A,B|y,B,B",
        "2024-12-31,Current,Late|2024Q1,90,10|2024Q2,91,9",
    ],
)
def test_one_heading_may_be_a_date(text):
    assert list(table(text).columns) == text.partition("|")[0].split(",")


@pytest.mark.parametrize(
    "text", ["x,2024-01-31,Current|x,2024-02-29,Late", "2024Q1,NA,NA|2024Q2,90,10|2024Q3,91,9"]
)
def test_a_first_row_of_data_is_not_taken_for_headings(text):
    with pytest.raises(InputError, match="no row of headings"):
        table(text)
