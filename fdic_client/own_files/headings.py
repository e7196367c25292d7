"""What a column's heading says it holds. The figures themselves have the last word."""

import re
from itertools import chain

from estimation.reported import REPORTED
from estimation.states import (
    CALL_REPORT_STATES,
    CURRENT,
    MERGED_STATES,
    NONACCRUAL,
    NONCURRENT,
    PAST_DUE_30_89,
    PAST_DUE_90,
    plain_words,
)
from estimation.vocabulary import (
    NONPERFORMING,
    Rank,
    any_of,
    is_sound,
    is_troubled,
    rank,
    severity,
)
from fdic_client.own_files.mapping import Role

__all__ = ["Rank", "call_report_names", "is_other_quantity", "is_total", "rank", "says", "severity"]

MEMO = any_of(r"of which|o w|thereof|memo\w*|davon|darunter|dont|de los cuales|di cui|waarvan")
RATE = any_of(r"%|rates?|ratios?|pct|percent\w*|per cent|shares?|quote|taux|tasa|anteil|bps")
COUNT = any_of(r"number|no of|num|nr|counts?|#|anzahl|nombre|numero")
YEAR_TO_DATE = any_of(r"ytd|year to date|calendar year")
CUMULATIVE = any_of(r"cumul\w*|cum|kumul\w*|acumul\w*|since inception")
WITHIN_PERIOD = any_of(r"quarter\w*|qtd|month\w*|period")
NET = any_of(r"net|netto|nco")
OPEN_ENDED = any_of(r"\+|>|≥|plus|or more|and over|over|more than|par|at risk")
AGGREGATE = any_of(r"sub ?total|total|all|classified|critici[sz]ed|adversely")
# Each heads a class of loans in some tables, and a period's flow in others.
LOSSES = any_of(r"^(loss(es)?|pertes|defaults)$")
# IFRS 7 heads both its loans and its allowances by the kind of expected loss.
PROVIDED = any_of(r"allowances?|reserves?|provisions?")
# These can head a running total, which is a state, as well as a period's flow.
SETTLED = any_of(r"charged off|written off|paid off|prepaid|paid")

_SERIES: dict[Role, re.Pattern[str]] = {
    "recoveries": any_of(r"recoveries|recovery amounts?|recuperaciones|recouvrements"),
    "allowance": any_of(
        r"allowances?|alll|acl|ecl|llr|reserves?|loss provisions|wertberichtigung\w*|risikovorsorge"
        r"|expected (credit )?losses"
    ),
    "tier1_capital": any_of(r"tier (1|i|one)( \w+)? capital|tier 1 capital|cet 1|kernkapital"),
    "charge_offs": any_of(
        r"charge ?offs?|charged off|write ?offs?|written off|n?cos?|losses"
        r"|(net|credit|loan) loss$|abschreibung\w*"
        r"|castigos|pertes|passages? en pertes?|baixas|stralci|afschrijving\w*"
    ),
    "repaid": any_of(
        r"repaid|(re|pre)payments?|pay ?(offs?|downs?)|paid off|prepaid|amorti[sz]ation"
        r"|tilgung\w*|ruckzahlung\w*|remboursements?|reembolsos?|amortizacion\w*"
    ),
}
_NONACCRUAL = r"(non ?(accru\w+|performing)|np[ale]s?)"
# Beside the word for nonaccrual loans, each of these names one of their flows.
_NONACCRUAL_FLOWS = {
    "nonaccrual_opening": r"opening|beginning|start|brought forward",
    "nonaccrual_cured": r"cure[ds]|(return\w*|reinstated) to (accru\w+|performing)|upgrade[ds]",
    "nonaccrual_other": r"other (changes?|movements?)",
    "nonaccrual_repaid": r"repaid|(re)?payments?|pay ?(offs?|downs?)",
    "nonaccrual_charged_off": r"charged? ?offs?|writ(e|ten) ?offs?",
    "nonaccrual_sold": r"(?<!for )(sold|sales?)",
    "nonaccrual_foreclosed": r"foreclosed|transfer\w* to (o?reo|foreclos\w+)",
    "nonaccrual_additions": r"additions?|inflows?|new|formation|(placed on|transfer\w* (in)?to)",
}
_REPORTED = {
    "accruing_repaid": r"(accruing|performing) (loans )?(repaid|repayments?)",
    "guaranteed_past_due": r"guaranteed (\w+ )*past due( loans)?",
    "guaranteed_noncurrent": rf"guaranteed (\w+ )*(non ?current|{_NONACCRUAL})( loans)?",
    "maturing_within_year": r"(loans )?(maturing|due) (with)?in (a |one |1 )?(year|12 months)",
    "pre_provision_income": r"ppnr|ppop|pre ?provision( \w+)+|(income|profit) before provisions.*",
    "net_income": r"net (income|profit|earnings)( loss)?|profit after tax",
    "dividends": r"(cash )?dividends?( paid| declared)?",
    "total_assets": r"(total )?assets|bilanzsumme",
    "risk_weighted_assets": r"(total )?(risk weighted assets|rwas?)",
    "total_capital": r"total (regulatory |risk based )?capital|own funds",
}
_TOTAL = re.compile(
    r"((grand|total|totale|totaal|totals|gross|all|sum|summe|gesamt\w*|insgesamt|loans?|leases|and"
    r"|outstanding|balances?|portfolio|book|exposures?|amount|carrying|advances|receivables|upb|of"
    r"|principal|managed|period end|ending|held for investment"
    r"|kredite|encours|cartera|bruta|credits?|итого|всего|razem|ogołem|合计|合計) ?)+"
)
_UNIT_WORDS = any_of(
    r"in|usd|eur|gbp|chf|us|k|m|mn|mm|bn|mio|mrd|tsd|000|s|thousands?|millions?|billions?|%"
)
# "Transfers to stage 2" is no state, whereas "non-performing assets" is one.
_NEVER_A_BALANCE = any_of(
    r"new (loans|lending|business|npls?|defaults)|originations?|disbursements?|neugeschaft|rwa|lgd"
    r"|provisions?|coverage|income|changes?|growth|inflows?|outflows?|transfers?|cures|difference"
    r"|loss given default|probability"
)
_NOT_A_BALANCE = any_of(
    r"interest(?! only)|assets|deposits|equity|capital|gdp|unemployment|inflation|net loans"
    r"|loans net|average (?!risk|quality)\w+|check|collateral|ead|flags?|fx|branches|employees"
)
# Words that describe a state, though they would otherwise mean a rate, a flow or the allowance.
_DESCRIPTION = re.compile(
    r"\b(pd|ltv)( [<>≤≥]| \d+( %)?| to)+ %|^(loans )?in (repayment|recoveries)$"
    r"|(?<=stage \d )(12 months?|lifetime) ecl"
)
_IDENTIFIER = re.compile(
    r"(\w+ )?(id|cert|rssd|lei)|(lender|bank|institution)( (no|number|code))?"
    r"|code|row|index|no|n|year|jahr|annee|ano|quarter|qtr|month"
    r"|unnamed \d+|index level \d+"
)


def series_role(heading: str) -> Role | None:
    """The flow or buffer that a heading names."""
    return next((role for role, pattern in _SERIES.items() if says(pattern, heading)), None)


def reported_item(heading: str) -> str | None:
    """The item of ``estimation.reported`` that a heading names."""
    words = " ".join(YEAR_TO_DATE.sub("", _UNIT_WORDS.sub("", plain_words(heading))).split())
    exact = (name for name in REPORTED if words in (plain_words(name), plain_words(REPORTED[name])))
    worded = (name for name, pattern in _REPORTED.items() if re.fullmatch(pattern, words))
    flows = (name for name, pattern in _NONACCRUAL_FLOWS.items() if any_of(pattern).search(words))
    # "Nonaccrual and foreclosed" is a state.
    is_flow = any_of(_NONACCRUAL).search(words) and not any_of(r"and|or|incl\w*|current").search(
        words
    )
    if name := next(exact, None):
        return None if "%" in heading else name
    return None if says(RATE, heading) else next(chain(worded, flows if is_flow else ()), None)


def says(pattern: re.Pattern[str], heading: str) -> bool:
    return pattern.search(_DESCRIPTION.sub("", plain_words(heading))) is not None


def is_total(heading: str) -> bool:
    return _TOTAL.fullmatch(" ".join(_UNIT_WORDS.sub("", plain_words(heading)).split())) is not None


def is_other_quantity(heading: str) -> bool:
    """Whether the heading names something that is no part of the loan book."""
    if _IDENTIFIER.fullmatch(plain_words(heading)) or says(_NEVER_A_BALANCE, heading):
        return True
    is_state = rank(heading) or is_sound(heading) or is_troubled(heading)
    return says(_NOT_A_BALANCE, heading) and not is_state


def only_hints_at_other_quantity(heading: str) -> bool:
    """Whether that rests on a word which a state's name can have too, such as "interest"."""
    return says(_NOT_A_BALANCE, heading) and not says(_NEVER_A_BALANCE, heading)


def call_report_names(states: list[str]) -> dict[str, str]:
    """The standard names of these states, if they are the call report's; otherwise nothing."""
    names = tuple(map(_call_report_state, states))
    is_call_report = names in (CALL_REPORT_STATES, MERGED_STATES)
    return dict(zip(states, names, strict=True)) if is_call_report else {}


def _call_report_state(heading: str) -> str:
    words, place = plain_words(heading), severity(heading)
    if place == 0 and "current" in words:
        return CURRENT
    if place == 30 and re.search(r"\b30 (to |through )?89\b", words):
        return PAST_DUE_30_89
    if place == NONPERFORMING and "current" in words:
        return NONCURRENT
    return {90: PAST_DUE_90, 1000: NONACCRUAL}.get(int(place), "")
