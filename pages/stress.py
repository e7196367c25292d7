import streamlit as st

from dashboard.ui.controls.bank import capital_controls
from dashboard.ui.controls.macro import macro_controls, pandemic_control
from dashboard.ui.controls.stress import stress_controls
from dashboard.ui.draw import show
from dashboard.ui.page import open_page
from dashboard.views.stress import view

analysis = open_page(estimator=False)
with st.sidebar:
    stress_controls(analysis)
    capital_controls(analysis)
    pandemic_control(analysis)
    macro_controls(analysis)
show(view(analysis))
