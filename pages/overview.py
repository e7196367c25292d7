import streamlit as st

from dashboard.ui.controls.horizons import forecast_control
from dashboard.ui.controls.watchlist import peer_range_controls
from dashboard.ui.draw import show
from dashboard.ui.page import open_page
from dashboard.views.overview import view

analysis = open_page()
with st.sidebar:
    forecast_control(analysis)
    peer_range_controls(analysis)
show(view(analysis))
