"""What each column of a table is taken to be, as the evidence comes in."""

from dataclasses import dataclass, field

from estimation.doubts import Doubt
from estimation.errors import AmbiguityError
from fdic_client.own_files.mapping import Role


@dataclass
class Guess:
    """Each column's role, states best first, and the column of each ``reported`` item.

    One of ``doubts`` stops the reading until it is settled; ``assumptions`` go with the book.
    """

    roles: dict[str, Role]
    reasons: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[AmbiguityError] = field(default_factory=list)
    assumptions: list[Doubt] = field(default_factory=list)
    reported: dict[str, str] = field(default_factory=dict)

    def having(self, role: Role) -> list[str]:
        return [column for column, own in self.roles.items() if own == role]

    def doubt(self, message: str, setting: str = "states") -> None:
        self.doubts.append(AmbiguityError(message, setting))

    def assume(self, text: str, setting: str) -> None:
        self.assumptions.append(Doubt(text, setting))

    def ignore(self, column: str, reason: str) -> None:
        self.roles[column], self.reasons[column] = "ignore", reason
