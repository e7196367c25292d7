"""A list of banks against the sources: which banks a pasted text means, and why one is absent."""

from fdic_client.caseload.absences import absences, usual_quarter
from fdic_client.caseload.pasting import Pasted, bank_source, is_listable, read_pasted

__all__ = ["Pasted", "absences", "bank_source", "is_listable", "read_pasted", "usual_quarter"]
