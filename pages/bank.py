import streamlit as st

from dashboard.banks import all_loans
from dashboard.ui.controls.bank import capital_controls, life_controls
from dashboard.ui.controls.caseload import add_book_button
from dashboard.ui.controls.macro import macro_controls
from dashboard.ui.controls.stress import scenario_control
from dashboard.ui.draw import show
from dashboard.ui.page import open_page
from dashboard.views.bank import view

analysis = open_page(book="bank", estimator=False)
show(view(analysis))
with st.sidebar:
    add_book_button(analysis)
    scenario_control(all_loans(analysis))
    life_controls(analysis)
    capital_controls(analysis)
    macro_controls(all_loans(analysis))
