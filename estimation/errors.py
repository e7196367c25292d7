"""Refusals and warnings. Each message is a sentence that a user can act on."""

from collections.abc import Sequence


class RollwatchError(ValueError):
    """Something the user can put right. Pages and commands show the message as it stands."""


class InputError(RollwatchError):
    """A file, link or setting that cannot be understood, or that is beyond a limit."""


class AmbiguityError(InputError):
    """A file that could be read in more than one way. ``setting`` names what would decide."""

    def __init__(self, message: str, setting: str = "") -> None:
        super().__init__(message)
        self.setting = setting


class EstimationError(RollwatchError):
    """The data cannot support the estimate that was asked for."""


class SourceError(RollwatchError):
    """A data source is unreachable, damaged, or does not hold what was asked for."""


class ConvergenceWarning(UserWarning):
    """A solver or sampler stopped short. The result is returned with ``converged`` false."""


def first_few(names: Sequence[str], most: int = 8, separator: str = ", ") -> str:
    """A list short enough for a message: "a, b and 3 more"."""
    rest = len(names) - most
    return separator.join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
