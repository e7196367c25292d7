import math

import pytest

from dashboard import formats


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0%"),
        (1e-7, "<0.001%"),
        (0.00042, "0.042%"),
        (0.0547, "5.47%"),
        (0.332, "33.2%"),
        (0.9975, "99.75%"),
        (0.999999, ">99.99%"),
        (1, "100%"),
    ],
)
def test_a_rate_near_an_end_is_never_rounded_onto_it(value, text):
    assert formats.percent(value) == text


@pytest.mark.parametrize(
    "show",
    [formats.percent, formats.points, formats.number, formats.count, formats.ratio, formats.plain],
)
def test_missing_is_not_zero(show):
    assert show(math.nan) == formats.MISSING


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (13_477_526, "$ million", "$13.5 trillion"),
        (188_200, "$ thousand", "$188 million"),
        (-2_500, "$", "-$2.50 thousand"),
        (1234.5, "EUR", "1,234 EUR"),
    ],
)
def test_amounts_carry_their_unit(value, unit, text):
    assert formats.amount(value, unit) == text


def test_an_estimated_amount_keeps_three_figures():
    shown = map(formats.rounded, (195_658, 999.7, 12.345, math.nan))
    assert list(shown) == ["196,000", "1,000", "12.3", formats.MISSING]
