"""What changed at each of a list of banks, against last quarter and last year."""

from estimation.caseload.moves import CALM_YEARS_RATE, KINDS, moves_of
from estimation.caseload.trends import TRENDS, trends_of

__all__ = ["CALM_YEARS_RATE", "KINDS", "TRENDS", "moves_of", "trends_of"]
