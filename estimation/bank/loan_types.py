"""The loan types into which a bank's loans are divided. They do not overlap."""

OTHER, UNDIVIDED = "other", "total"

# The last stands for all the loans of a lender that does not report its mix.
LOAN_TYPES = {
    "construction": "Construction and land",
    "commercial_real_estate": "Commercial real estate",
    "multifamily": "Multifamily",
    "residential": "1-4 family residential",
    "farmland": "Farmland",
    "agricultural": "Agricultural production",
    "commercial_industrial": "Commercial and industrial",
    "credit_card": "Credit cards",
    "auto": "Auto",
    "other_consumer": "Other consumer",
    OTHER: "All other loans",
    UNDIVIDED: "Loans of unstated type",
}
NAMED_TYPES = tuple(LOAN_TYPES)[:-2]
CONSUMER_TYPES = ("credit_card", "auto", "other_consumer")

_PARTS = {
    "construction": "residential_construction other_construction",
    "commercial_real_estate": "owner_occupied non_owner_occupied",
    "residential": "first_lien junior_lien home_equity closed_end_residential",
    "commercial_industrial": "domestic_commercial_industrial foreign_commercial_industrial leases",
    "other_consumer": "consumer consumer_leases",
    OTHER: "other_leases depository_institutions domestic_banks foreign_banks foreign_governments",
}


def nearest_type(category: str) -> str:
    """The loan type that a book of any category borrows from."""
    wider = (name for name, parts in _PARTS.items() if category in parts.split())
    return category if category in LOAN_TYPES else next(wider, UNDIVIDED)
