"""The whole bank: default, loss, allowance and capital, for one bank or for all."""

from estimation.bank.assessment import Assessment
from estimation.bank.assumptions import Assumptions
from estimation.bank.bank import Bank
from estimation.bank.peers import peer_table
from estimation.bank.review import Review, review

__all__ = ["Assessment", "Assumptions", "Bank", "Review", "peer_table", "review"]
