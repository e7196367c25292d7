"""The tape page's controls."""

from dashboard.ui.controls.tape.choices import section_controls, section_picker, tape_controls
from dashboard.ui.controls.tape.columns import column_editor
from dashboard.ui.controls.tape.doubts import doubt_control
from dashboard.ui.controls.tape.reuse import reuse_buttons

__all__ = [
    "column_editor",
    "doubt_control",
    "reuse_buttons",
    "section_controls",
    "section_picker",
    "tape_controls",
]
