"""Rollwatch. Start it with ``streamlit run app.py``."""

import streamlit as st

from dashboard.ui.navigation import run_requested_page
from dashboard.ui.waiting import attending

# Streamlit imports this file once, to find the server, and then runs it for each page.
if __name__ == "__main__":
    with attending():
        run_requested_page()
else:
    from starlette.middleware import Middleware

    from dashboard.ui.batches import BatchedPages
    from dashboard.ui.server import SignInGate, lifespan

    middleware = [Middleware(SignInGate), Middleware(BatchedPages)]
    app = st.App(__file__, middleware=middleware, lifespan=lifespan)
