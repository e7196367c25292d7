"""An analysis as query parameters, and back.

Text goes as it is, lists of numbers comma-separated, anything else as JSON. A setting at its
default is left out, so changing a default needs a new ``LINK_VERSION`` and a migration here.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import parse_qsl, urlencode

from pydantic_core import to_json

from dashboard.analysis import Analysis, parameter_name
from dashboard.analysis.model import option_named
from dashboard.site import HOME, PAGES
from estimation.errors import InputError

LINK_VERSION = 1
MAX_LINK_LENGTH = 32_000

_ALWAYS_SHOWN = ("category", "method")
_FIELDS = {parameter_name(field): field for field in Analysis.model_fields}
_DEFAULT = Analysis()


@dataclass(frozen=True)
class LinkReading:
    """What a link holds, and a sentence for each value in it that could not be used."""

    analysis: Analysis
    problems: tuple[str, ...] = ()


def to_parameters(analysis: Analysis) -> dict[str, str]:
    parameters = {"v": str(LINK_VERSION)}
    for name, field in _FIELDS.items():
        value = getattr(analysis, field)
        if field in _ALWAYS_SHOWN or value != getattr(_DEFAULT, field):
            parameters[name] = as_text(value)
    parameters |= {name: as_text(value) for name, value in (analysis.model_extra or {}).items()}
    _require_short(parameters)
    return parameters


def to_query(analysis: Analysis) -> str:
    return urlencode(to_parameters(analysis), safe=",:")


def to_link(analysis: Analysis, page: str = HOME, server: str = "") -> str:
    """A link to a page; ``server`` is the address of the overview, with any path prefix."""
    return f"{server.rstrip('/')}/{'' if page == HOME else page}?{to_query(analysis)}"


def split_link(link: str) -> tuple[str, str]:
    """The server and the page that a link leads to. Only a web address counts as a server."""
    address = link.partition("?")[0].rstrip("/") if "?" in link or "=" not in link else ""
    server, _, page = address.rpartition("/")
    if page not in PAGES or server.endswith("/"):
        server, page = address, HOME
    return server if server.startswith(("http://", "https://")) else "", page


def from_parameters(parameters: Mapping[str, str]) -> LinkReading:
    """Every usable setting in a link. One bad value does not cost the others."""
    _require_short(parameters)
    version = parameters.get("v", str(LINK_VERSION))
    if version != str(LINK_VERSION):
        raise InputError(
            f"This link has format version '{version[:20]}', and this Rollwatch reads version "
            f"{LINK_VERSION}; check that the link is whole, or upgrade Rollwatch."
        )
    analysis, problems = _DEFAULT, []
    for name, text in parameters.items():
        if name in _FIELDS or (name != "v" and option_named(name)):
            try:
                analysis = with_text(analysis, _FIELDS.get(name, name), text)
            except InputError as error:
                problems.append(str(error))
        elif name != "v":
            problems.append(f"Rollwatch has no setting called '{name[:40]}'.")
    return LinkReading(analysis, tuple(problems))


def from_link(link: str) -> Analysis:
    """The analysis in a whole link or a bare query string; any bad value is refused."""
    query = link.split("?", 1)[-1].partition("#")[0] if "=" in link else ""
    if "=" not in query and not link.startswith(("http://", "https://", "/")):
        raise InputError("That is not a Rollwatch link; copy the whole address, in quotes.")
    reading = from_parameters(dict(parse_qsl(query)))
    if reading.problems:
        raise InputError(reading.problems[0])
    return reading.analysis


def _require_short(parameters: Mapping[str, str]) -> None:
    length = len(urlencode(parameters, safe=",:"))
    if length > MAX_LINK_LENGTH:
        raise InputError(
            f"The link would be {length:,} characters long, above the limit of "
            f"{MAX_LINK_LENGTH:,}; use fewer or shorter settings."
        )


def as_text(value: object) -> str:
    """A setting as a link spells it."""
    if isinstance(value, str):
        return value
    text = to_json(value).decode()
    is_numbers = isinstance(value, tuple) and value and all(type(v) in (int, float) for v in value)
    return text[1:-1] if is_numbers else text


def with_text(analysis: Analysis, field: str, text: str) -> Analysis:
    """Set a field from the first reading of the text that its type accepts."""
    refusals = []
    for value in _readings(text):
        try:
            return analysis.changed(**{field: value})
        except InputError as error:
            refusals.append(error)
    is_list = isinstance(getattr(_DEFAULT, field, None), tuple)
    raise refusals[-1 if is_list else 0]


def _readings(text: str) -> list[object]:
    try:
        parsed = json.loads(text)
    except (ValueError, RecursionError):
        return [text, text.split(",")]
    return [text, parsed] if isinstance(parsed, list) else [text, parsed, [parsed]]


# Its former name.
Reading = LinkReading
