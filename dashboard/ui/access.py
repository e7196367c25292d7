"""The sign-in gate in front of every page."""

import logging
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from dashboard.access import AccessPolicy, exposure_warning, policy_in_force
from dashboard.ui.text import as_markdown
from estimation.errors import InputError

# The provider sends everyone back to the front page, so the tab itself remembers their link.
_REMEMBER_LINK = "<script>sessionStorage.setItem('rollwatch-link', location.href)</script>"
_RETURN_TO_LINK = """<script>{
    const link = sessionStorage.getItem('rollwatch-link');
    sessionStorage.removeItem('rollwatch-link');
    if (link && link !== location.href) location.replace(link);
}</script>"""


def require_access() -> None:
    """Stop the page unless the visitor may see it."""
    policy = current_policy()
    if policy is None:
        if warning := exposure_warning(st.get_option("server.address"), policy):
            _log_once(warning)
            st.sidebar.warning("This server is open to the network, without sign-in.")
        return
    claims = st.user.to_dict()
    if not policy.is_signed_in(claims):
        _ask_to_sign_in()
    elif not policy.admits(claims):
        _turn_away(str(claims.get("email") or "This account"))
    else:
        _show_account(str(claims["email"]))


def current_policy() -> AccessPolicy | None:
    """As the secrets file now stands; None if sign-in is off."""
    # load_if_toml_exists() would take a file with a typo for no file, and open the server.
    try:
        secrets = st.secrets.to_dict()
    except StreamlitSecretNotFoundError:
        if any(Path(path).exists() for path in st.get_option("secrets.files")):
            raise InputError(
                "The server's secrets file cannot be read, so nobody can enter; correct it."
            ) from None
        secrets = {}
    return policy_in_force(secrets)


def _ask_to_sign_in() -> None:
    st.title("Sign in to Rollwatch", anchor=False)
    st.markdown("This server is for named people only. Your link will open once you are signed in.")
    st.button("Sign in", type="primary", icon=":material/login:", on_click=st.login)
    st.html(_REMEMBER_LINK, unsafe_allow_javascript=True)
    st.stop()


def _turn_away(account: str) -> None:
    st.title("No access", anchor=False)
    st.error(
        as_markdown(
            f"{account} is not a verified address on this server's list; ask whoever runs it to "
            "add you, or sign out and use another account."
        )
    )
    st.button("Sign out", icon=":material/logout:", on_click=st.logout)
    st.stop()


def _show_account(email: str) -> None:
    with st.sidebar.container(horizontal=True, vertical_alignment="center"):
        st.caption(as_markdown(email))
        st.button("Sign out", type="tertiary", icon=":material/logout:", on_click=st.logout)
    st.html(_RETURN_TO_LINK, unsafe_allow_javascript=True)


@cache
def _log_once(warning: str) -> None:
    logging.getLogger("rollwatch").warning(warning)
