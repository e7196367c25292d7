"""Settings from the environment, read at each call so that a change needs no re-import."""

import math
import os
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

from estimation.errors import InputError
from fdic_client.limits import MEGABYTE

DEFAULT_FDIC_URL = "https://api.fdic.gov/banks"
DEFAULT_QUOTA_MB = 20_000


def home() -> Path:
    """The store's folder (ROLLWATCH_HOME). It is created by whatever first writes to it."""
    return _path("ROLLWATCH_HOME") or user_data_path("rollwatch", appauthor=False)


def quota_bytes() -> int | None:
    """The most that the store may hold (ROLLWATCH_QUOTA_MB); None where that is 0, for no limit."""
    return round(number("ROLLWATCH_QUOTA_MB", DEFAULT_QUOTA_MB) * MEGABYTE) or None


def data_folder() -> Path | None:
    """The folder of data files to offer in the picker (ROLLWATCH_DATA), if one is set."""
    return _path("ROLLWATCH_DATA")


def offline() -> bool:
    """Whether all use of the network is switched off (ROLLWATCH_OFFLINE)."""
    return _text("ROLLWATCH_OFFLINE").lower() not in ("", "0", "false", "no", "off")


def fdic_url() -> str:
    """The base address of the BankFind API (ROLLWATCH_FDIC_URL), with no closing slash."""
    return (_text("ROLLWATCH_FDIC_URL") or DEFAULT_FDIC_URL).rstrip("/")


def api_key() -> str | None:
    """The optional BankFind key (FDIC_API_KEY)."""
    return _text("FDIC_API_KEY") or None


def number(name: str, default: float) -> float:
    """A setting that is a number, zero or more."""
    with suppress(ValueError):
        if 0 <= (value := float(_text(name) or default)) < math.inf:
            return value
    raise InputError(f"{name} is '{_text(name)[:40]}'; set it to a number, such as {default:g}.")


def _text(name: str) -> str:
    return os.environ.get(name, "").strip()


def _path(name: str) -> Path | None:
    return Path(_text(name)).expanduser() if _text(name) else None
