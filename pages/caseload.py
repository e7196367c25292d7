import streamlit as st

from dashboard.ui.caseload import GETTING_STARTED, quarter_mark, scenario_controls, with_controls
from dashboard.ui.controls.caseload import editing_controls, list_controls, list_notices
from dashboard.ui.draw import show
from dashboard.ui.lists import with_list
from dashboard.ui.page import open_page
from dashboard.views.caseload import view

analysis = open_page(book=False, completed=with_list)
with st.sidebar:
    list_controls(analysis)
    editing_controls(analysis)
    scenario_controls(analysis)
with st.container():
    quarter_mark(analysis)
    list_notices(analysis)
show(with_controls(view(analysis), analysis) if analysis.banks else GETTING_STARTED)
