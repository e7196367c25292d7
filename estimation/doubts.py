"""What a reader of files assumed and could not confirm from the data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    """A sentence that quotes the column or value, says what was assumed and how to settle it.

    ``setting`` names the correction that settles it, so that a page can put its control there.
    """

    text: str
    setting: str = ""
