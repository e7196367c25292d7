import pytest

from fdic_client.tables.numbers import parse_numbers


@pytest.mark.parametrize("cell", ["9.500E+03", "9,500E+03", "95E2"])
def test_the_mark_before_an_exponent_is_the_decimal_one(cell):
    assert parse_numbers([cell]).tolist() == [9_500]
