import streamlit as st

from dashboard.ui.controls.horizons import forecast_control
from dashboard.ui.controls.watchlist import peer_range_controls
from dashboard.ui.draw import show, when_answered
from dashboard.ui.page import open_page
from dashboard.views.overview import view

analysis = open_page()


def controls() -> None:
    with st.sidebar:
        forecast_control(analysis)
        peer_range_controls(analysis)


when_answered(controls)
show(view(analysis))
