"""The assumptions of a bank's review: the lives of its loans, and its capital path."""

from contextlib import suppress

import streamlit as st

from dashboard.analysis import Analysis
from dashboard.ui import widgets
from dashboard.ui.address import read_address, update
from dashboard.views.bank.page import reviewed
from estimation import RollwatchError
from estimation.bank.assumptions import LONGEST_LIFE, MOST_COVER_QUARTERS, SHORTEST_LIFE
from estimation.bank.loan_types import LOAN_TYPES
from estimation.stress.strain import TEST_QUARTERS

_CAPITAL = ("earnings_cut", "tax_rate", "payout", "dividend_quarters", "cover_quarters")


def life_controls(analysis: Analysis) -> None:
    given = dict(analysis.lives)
    with st.expander("Lives of the loans" + " (changed)" * bool(given)), suppress(RollwatchError):
        st.caption("Average remaining years. Left empty, each follows the reported maturities.")
        for name, years in reviewed(analysis).review.loan_types["life_years"].items():
            key = f"life-{name}"
            st.session_state[key] = given.get(name)
            st.number_input(
                LOAN_TYPES[name],
                float(SHORTEST_LIFE),
                float(LONGEST_LIFE),
                value=None,
                step=0.5,
                format="%g",
                placeholder=f"{years:.1f}",
                key=key,
                on_change=_set_life,
                args=(name, key),
            )


def capital_controls(analysis: Analysis) -> None:
    usual = widgets.defaults(*_CAPITAL)
    is_changed = any(getattr(analysis, name) != value for name, value in usual.items())
    with st.expander("Capital assumptions" + " (changed)" * is_changed):
        percents = {
            "earnings_cut": (
                "Further cut in earnings (%)",
                "Beyond the scenario's own effect on earnings before provisions.",
            ),
            "tax_rate": (
                "Tax rate (%)",
                "Left empty, the bank's own last year, up to the federal rate.",
            ),
            "payout": (
                "Dividends (% of profit)",
                "Left empty, the bank's own last year.",
            ),
        }
        for name, (label, help) in percents.items():
            widgets.number(
                analysis,
                name,
                label,
                scale=100,
                step=5.0,
                format="%g",
                placeholder="Its own",
                help=help,
            )
        widgets.number(
            analysis,
            "dividend_quarters",
            "Quarters before dividends are cut",
            min_value=0,
            max_value=TEST_QUARTERS,
            step=1,
            help="For this long, last year's dividends go on whatever the profit.",
        )
        widgets.number(
            analysis,
            "cover_quarters",
            "Quarters of losses in the allowance",
            min_value=0,
            max_value=MOST_COVER_QUARTERS,
            step=1,
            help="The allowance is raised to cover this many coming quarters' losses. The Federal "
            "Reserve uses four.",
        )
        if is_changed:
            st.button("Reset these", on_click=update, kwargs=usual)


def _set_life(loan_type: str, key: str) -> None:
    lives = dict(read_address().analysis.lives) | {loan_type: st.session_state[key]}
    update(lives=[(name, years) for name, years in lives.items() if years is not None])
