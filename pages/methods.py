import streamlit as st

from dashboard import __version__
from dashboard.site import ROOT
from dashboard.ui.page import open_page
from dashboard.views.methods import sections, whole_manual

open_page(book=False, sharing=False)
st.sidebar.caption(f"Version {__version__}. Your book and settings are kept for the other pages.")
introduction, chapters = sections(whole_manual(ROOT / "docs" / "methods.md"))
st.markdown(introduction)
for title, text in chapters.items():
    st.expander(title).markdown(text)
