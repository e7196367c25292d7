import streamlit as st

from dashboard.ui.controls.horizons import origins_control
from dashboard.ui.draw import show
from dashboard.ui.page import open_page
from dashboard.views.errors import view

analysis = open_page()
with st.sidebar:
    origins_control(analysis)
show(view(analysis))
