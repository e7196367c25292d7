from functools import partial

import streamlit as st

from dashboard.ui.controls.tape import (
    column_editor,
    doubt_control,
    reuse_buttons,
    section_controls,
    section_picker,
    tape_controls,
)
from dashboard.ui.draw import settle_doubts_with, show
from dashboard.ui.page import open_page
from dashboard.views.tape import answer, section

analysis = open_page(book=False)
with st.sidebar:
    tape_controls(analysis)
settle_doubts_with(partial(doubt_control, analysis))
show(answer(analysis))
if reading := column_editor(analysis):
    chosen = section_picker(analysis, reading)
    with st.sidebar:
        section_controls(analysis, reading, chosen)
        reuse_buttons(analysis, reading)
    show(section(analysis, chosen))
