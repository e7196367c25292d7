"""Loan types, and the BankFind fields that hold each one.

Names are from the FDIC's field dictionary (risview_properties.yaml). Many are cut to eight
letters, so none is built by rule.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from estimation.errors import InputError


class FlowFields(NamedTuple):
    """A flow as counted from 1 January, and for the quarter alone where the FDIC gives that."""

    year_to_date: str
    quarterly: str | None


@dataclass(frozen=True)
class LoanFields:
    """A loan type's fields. Before ``first_year`` not every bank reported its arrears."""

    balance: str
    past_due_30_89: str
    past_due_90: str
    nonaccrual: str
    charge_offs: FlowFields
    recoveries: FlowFields
    net_charge_offs: FlowFields
    first_year: int

    @property
    def names(self) -> tuple[str, ...]:
        stocks = (self.balance, self.past_due_30_89, self.past_due_90, self.nonaccrual)
        flows = (*self.charge_offs, *self.recoveries, *self.net_charge_offs)
        return (*stocks, *(name for name in flows if name))


@dataclass(frozen=True)
class Category:
    """One loan type. Those with no fields are found only in the FDIC's workbook."""

    label: str
    fields: LoanFields | None = None


def _fields(stocks: str, flows: str, first_year: int = 1984) -> LoanFields:
    balance, early, late, nonaccrual = stocks.split()
    names = flows.split()
    gross, recoveries, net = (
        FlowFields(year_to_date, None if quarterly == "-" else quarterly)
        for year_to_date, quarterly in zip(names[::2], names[1::2], strict=True)
    )
    return LoanFields(balance, early, late, nonaccrual, gross, recoveries, net, first_year)


# Stocks: balance, 30-89 days, 90+ days, nonaccrual.
# Flows: charge-offs, recoveries and net charge-offs, each year to date and then quarterly.
CATEGORIES: dict[str, Category] = {
    "total": Category(
        "Total loans and leases",
        _fields("LNLSGR P3LNLS P9LNLS NALNLS", "DRLNLS DRLNLSQ CRLNLS CRLNLSQ NTLNLS NTLNLSQ"),
    ),
    "real_estate": Category(
        "All real estate", _fields("LNRE P3RE P9RE NARE", "DRRE DRREQ CRRE CRREQ NTRE NTREQ")
    ),
    "construction": Category(
        "Construction and land",
        _fields(
            "LNRECONS P3RECONS P9RECONS NARECONS",
            "DRRECONS DRRECONQ CRRECONS CRRECONQ NTRECONS NTRECONQ",
            1991,
        ),
    ),
    "residential_construction": Category(
        "1-4 family construction",
        _fields("LNRECNFM P3RECNFM P9RECNFM NARECNFM", "DRRECNFM - CRRECNFM - NTRECNFM -", 2008),
    ),
    "other_construction": Category(
        "Other construction and land",
        _fields("LNRECNOT P3RECNOT P9RECNOT NARECNOT", "DRRECNOT - CRRECNOT - NTRECNOT -", 2008),
    ),
    "farmland": Category(
        "Farmland",
        _fields(
            "LNREAG P3REAG P9REAG NAREAG", "DRREAG DRREAGQ CRREAG CRREAGQ NTREAG NTREAGQ", 1991
        ),
    ),
    "residential": Category(
        "1-4 family residential",
        _fields(
            "LNRERES P3RERES P9RERES NARERES",
            "DRRERES DRRERESQ CRRERES CRRERESQ NTRERES NTRERESQ",
            1991,
        ),
    ),
    "home_equity": Category(
        "Home equity lines",
        _fields(
            "LNRELOC P3RELOC P9RELOC NARELOC",
            "DRRELOC DRRELOCQ CRRELOC CRRELOCQ NTRELOC NTRELOCQ",
            1991,
        ),
    ),
    "first_lien": Category(
        "First-lien mortgages",
        _fields(
            "LNRERSFM P3RERSFM P9RERSFM NARERSFM",
            "DRRERSFM DRRERSFQ CRRERSFM CRRERSFQ NTRERSFM NTRERSFQ",
            2002,
        ),
    ),
    "junior_lien": Category(
        "Junior-lien mortgages",
        _fields(
            "LNRERSF2 P3RERSF2 P9RERSF2 NARERSF2",
            "DRRERSF2 DRRERS2Q CRRERSF2 CRRERS2Q NTRERSF2 NTRERS2Q",
            2002,
        ),
    ),
    "multifamily": Category(
        "Multifamily",
        _fields(
            "LNREMULT P3REMULT P9REMULT NAREMULT",
            "DRREMULT DRREMULQ CRREMULT CRREMULQ NTREMULT NTREMULQ",
            1991,
        ),
    ),
    "commercial_real_estate": Category(
        "Commercial real estate",
        _fields(
            "LNRENRES P3RENRES P9RENRES NARENRES",
            "DRRENRES DRRENRSQ CRRENRES CRRENRSQ NTRENRES NTRENRSQ",
            1991,
        ),
    ),
    "owner_occupied": Category(
        "Owner-occupied commercial real estate",
        _fields("LNRENROW P3RENROW P9RENROW NARENROW", "DRRENROW - CRRENROW - NTRENROW -", 2008),
    ),
    "non_owner_occupied": Category(
        "Other commercial real estate",
        _fields("LNRENROT P3RENROT P9RENROT NARENROT", "DRRENROT - CRRENROT - NTRENROT -", 2008),
    ),
    "foreign_real_estate": Category(
        "Real estate in foreign offices",
        _fields(
            "LNREFOR P3REFOR P9REFOR NAREFOR",
            "DRREFOR DRREFORQ CRREFOR CRREFORQ NTREFOR NTREFORQ",
            1991,
        ),
    ),
    "commercial_industrial": Category(
        "Commercial and industrial",
        _fields("LNCI P3CI P9CI NACI", "DRCI DRCIQ CRCI CRCIQ NTCI NTCIQ"),
    ),
    "agricultural": Category(
        "Agricultural production",
        _fields("LNAG P3AG P9AG NAAG", "DRAG DRAGQ CRAG CRAGQ NTAG NTAGQ"),
    ),
    "consumer": Category(
        "All consumer", _fields("LNCON P3CON P9CON NACON", "DRCON DRCONQ CRCON CRCONQ NTCON NTCONQ")
    ),
    "credit_card": Category(
        "Credit cards",
        _fields(
            "LNCRCD P3CRCD P9CRCD NACRCD", "DRCRCD DRCRCDQ CRCRCD CRCRCDQ NTCRCD NTCRCDQ", 1991
        ),
    ),
    "auto": Category(
        "Auto",
        _fields(
            "LNAUTO P3AUTO P9AUTO NAAUTO", "DRAUTO DRAUTOQ CRAUTO CRAUTOQ NTAUTO NTAUTOQ", 2011
        ),
    ),
    "other_consumer": Category(
        "Other consumer",
        _fields(
            "LNCONOTH P3CONOTH P9CONOTH NACONOTH",
            "DRCONOTH DRCONOTQ CRCONOTH CRCONOTQ NTCONOTH NTCONOTQ",
            1991,
        ),
    ),
    "leases": Category("Leases", _fields("LS P3LS P9LS NALS", "DRLS DRLSQ CRLS CRLSQ NTLS NTLSQ")),
    "depository_institutions": Category(
        "Loans to banks",
        _fields("LNDEP P3DEP P9DEP NADEP", "DRDEP DRDEPQ CRDEP CRDEPQ NTDEP NTDEPQ", 1991),
    ),
    "foreign_governments": Category(
        "Foreign governments",
        _fields("LNFG P3FG P9FG NAFG", "DRFORGV DRFORGVQ CRFORGV CRFORGVQ NTFORGV NTFORGVQ", 1991),
    ),
    "other": Category(
        "All other loans",
        _fields("LNOTHER P3OTHLN P9OTHLN NAOTHLN", "DROTHER DROTHQ CROTHER CROTHQ NTOTHER NTOTHQ"),
    ),
    "closed_end_residential": Category("1-4 family residential, without home equity lines"),
    "domestic_commercial_industrial": Category("Commercial and industrial, US borrowers"),
    "foreign_commercial_industrial": Category("Commercial and industrial, foreign borrowers"),
    "domestic_banks": Category("Loans to US banks"),
    "foreign_banks": Category("Loans to foreign banks"),
    "consumer_leases": Category("Leases to individuals"),
    "other_leases": Category("Other leases"),
}
API_FIELDS = {key: category.fields for key, category in CATEGORIES.items() if category.fields}

# Banks without foreign offices report farm loans in a memorandum, whose fields are these twins.
SMALL_BANK_FARM = _fields(
    "LNAG P3AGSM P9AGSM NAAGSM",
    "DRAGSM DRAGSMQ CRAGSM CRAGSMQ NTAGSM NTAGSMQ",
)

TEXT_FIELDS = ("NAME", "NAMEFULL", "CITY", "STALP", "BKCLASS")
# Arrears under a US guarantee: the guaranteed part of other loans, and rebooked GNMA loans.
GUARANTEED_FIELDS = ("P3GTYPAR", "P9GTYPAR", "NAGTYPAR", "P3GTYGNM", "P9GTYGNM", "NAGTYGNM")
BANK_FIELDS = (
    *("ASSET", "LNLSGR", "LNATRES", "RBCT1J", "EQ", "ORE", "ELNATR", "NETINC"),
    *("NIM", "NONII", "NONIX", "ITAX", "EQCDIV"),
    *("RBCT1C", "RBC", "AVASSETJ", "RWAJT", "INTAN", "LNCOMRE"),
    *GUARANTEED_FIELDS,
)
# What exports hold in place of the fields above.
SUBSTITUTE_FIELDS = (
    *("LNLS", "LNLSNET", "P3ASSET", "P9ASSET", "NAASSET", "NCLNLS", "RBCT1"),
    *("INTINC", "EINTEXP", "RBCT2", "RBCRWAJ", "RBC1AAJ"),
)
# Items that the API lacks keep the call report's codes: additions to nonaccrual, nonaccrual
# assets sold, loans maturing within a year, and an election that only banks under CECL make.
CALL_REPORT_ITEMS = ("C410", "C411", "A247", "JJ29")

ALSO_NEEDED = {
    "agricultural": SMALL_BANK_FARM.names,
    "other_consumer": ("LNCON", "LNCRCD", "LNAUTO"),
    "other": ("LNMUNI", "LNAG", "FORM31"),
}


def amount_fields(*categories: str) -> tuple[str, ...]:
    """The amounts to ask the API for, to build books of these loan types."""
    names = [*BANK_FIELDS]
    for key in categories:
        names += [*API_FIELDS[key].names, *ALSO_NEEDED.get(key, ())]
    return tuple(dict.fromkeys(names))


def fields_for(*categories: str) -> tuple[str, ...]:
    """Those amounts, with the fields that say which bank and quarter a row is."""
    return ("CERT", "REPDTE", *TEXT_FIELDS, *amount_fields(*categories))


def available_categories(table: pd.DataFrame) -> tuple[str, ...]:
    """The loan types for which a table in API field names has a balance and arrears."""
    return categories_among(table.columns[table.notna().any()])


def categories_held(table: pd.DataFrame) -> tuple[str, ...]:
    """Those of them in which the table shows some loans. A bank reports zeros for the rest."""

    def is_held(balance: str) -> bool:
        return balance not in table or not (table[balance].max() <= 0)

    return tuple(key for key in available_categories(table) if is_held(API_FIELDS[key].balance))


def categories_among(names: Iterable[str]) -> tuple[str, ...]:
    """The loan types that can be built from these fields."""
    have = set(names)

    def complete(key: str, fields: LoanFields) -> bool:
        balance, early, late, nonaccrual = (name in have for name in fields.names[:4])
        if key == "total":
            balance = balance or "LNLS" in have or {"LNLSNET", "LNATRES"} <= have
            early = early or "P3ASSET" in have
            late = late or bool({"P9ASSET", "NCLNLS"} & have)
            nonaccrual = nonaccrual or bool({"NAASSET", "NCLNLS"} & have)
        if key == "other_consumer":
            balance = balance or {"LNCON", "LNCRCD"} <= have
        return balance and early and late and nonaccrual

    return tuple(
        key
        for key, fields in API_FIELDS.items()
        if complete(key, fields) or (key == "agricultural" and complete(key, SMALL_BANK_FARM))
    )


def require_category(category: str, available: Iterable[str], holder: str) -> str:
    """The key of ``category``, or a refusal that names the loan types ``holder`` does have."""
    key = re.sub(r"[\s-]+", "_", str(category).strip().lower())
    choices = tuple(available)
    if key not in choices:
        raise InputError(
            f"{holder} has no figures for the loan type '{str(category)[:40]}'; choose from: "
            f"{', '.join(choices)}."
        )
    return key


def category_label(category: str) -> str:
    """A loan type in a supervisor's words."""
    return CATEGORIES[category].label if category in CATEGORIES else category
