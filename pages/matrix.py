import streamlit as st

from dashboard.ui.controls.horizons import matrix_span_control
from dashboard.ui.draw import show
from dashboard.ui.page import open_page
from dashboard.views.matrix import view

analysis = open_page()
with st.sidebar:
    matrix_span_control(analysis)
show(view(analysis))
