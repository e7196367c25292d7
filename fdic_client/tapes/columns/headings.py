"""The words with which lenders head each kind of column, most telling first."""

import re
from functools import lru_cache
from typing import Literal

from estimation.states import fold
from fdic_client.tapes.values.vocabulary import words

_PROSE_LENGTH = 80
_KEY = r"(id|identifier|ident|key|no|nr|num|number|nummer|numero|ref|reference|code|seq\w*)"
_SUBJECT = (
    r"(loan|account|acct|acc|asset|contract|facility|exposure|agreement|mortgage|card|credit|ln"
    r"|kredit|darlehen|konto|vertrag|pret|contrat|prestamo|contrato|firm|company|entity)"
)
_ARREARS = (
    r"(past ?due|delinq\w*|delq|dlq|dq|del|arrears?|overdue|late|behind|verzug|retard|mora|atraso"
    r"|ritardo|achterstand|impaye\w*|vencid[oa]s?)"
)
_DAYS = r"days?|jours|dias|tage|giorni|dagen|dni"
_MONTHS = r"months|mths?|cycles?|payments|instal?lments|monate|meses|mesi|cuotas"
_ARREARS_HEADINGS = (
    rf"\bdpd\b|\b({_DAYS}) .*{_ARREARS}|({_ARREARS}|ruckstand)s? ?({_DAYS})\b|逾期天数",
    rf"\b(month|{_MONTHS}) .*{_ARREARS}|^(mpd|mia)$"
    rf"|\b{_ARREARS} ?(status|sts|stat|state|bucket|band|code|months?|cycles?)\b",
    rf"\b{_ARREARS}\b|bucket|^(zahlungs)?(ruckstand|verzug)$",
)
_GRADES = (
    r"\b(stage|grade|classification|class|category|stufe|notation|calificacion|classificacao)\b"
    r"|(?<!ope)rating|klasse|分类|评级"
)
_ENDS = {
    "start": r"\b(prev\w*|prior|lag\w*( 1)?|from|old|start\w*|begin\w*|beg|opening|bop|bom|before"
    r"|last (month|quarter|year|period)|von|vorher\w*|alt\w?|ancien\w*|preceden\w+|anterior"
    r"|desde|inicial|avant)\b|\bvor(monat|quartal|jahr|periode)s?",
    "next": r"\b(next|following)\b( (month|quarter|year|period))?",
    "end": r"\b(to|new|end\w*|closing|eop|eom|after|now|curr?|current|this (month|quarter|year)"
    r"|nach|neu\w?|aktuell\w*|nouve\w+|actu[ae]l\w*|atual|hasta|final|apres)\b",
}
_NOT_NOW = (
    r"orig\w*|initial|first|last|prev\w*|prior|lag\w*|next|max\w*|worst|ever|avg|average|times"
)

# For each role: the patterns in order of preference, and what rules a heading out.
_HEADINGS = {
    "loan": (
        (
            rf"\b{_SUBJECT}s? ?(sequence )?{_KEY}$|^{_KEY} (de |du |of )?{_SUBJECT}$",
            rf"^{_SUBJECT}$|^(gvkey|cik|lei|permno|ticker|isin)$",
            rf"^{_KEY}$",
            r"\b(id|identifier|key)\b|(id|nummer|nr)$",
            r"^(borrower|customer|client|obligor|debtor|issuer|counterparty|name)\b"
            r"|\b(firm|company) name",
        ),
        r"\b(type|pool|branch|product|zip|postal|status|row|servicer|seller)\b",
    ),
    "date": (
        (
            r"\b(report\w*|as ?of|as at|snapshot|obs\w*|cut ?off|act|activity|perf\w*|statement)\b"
            r".*\b(end|ending)\b",
            r"\b(report\w*|rpt|as ?of|as at|snapshot|obs\w*|cut ?off|act|activity|perf\w*|statement"
            r"|ref\w*|svcg|cycle|data) ?(date|dt|month|period|prd|quarter|cycle)\b"
            r"|^as ?of$|stichtag",
            r"^(date|dt|month|mth|period|quarter|qtr|yyyy ?mm|ym|year ?month|snapshot|datum"
            r"|monat|mois|periode|periodo|fecha|mes|data)( (end|ending|id|key))?( date)?$",
            r"^(f|fiscal |financial )?(year|yr|fy)$|^(jahr|annee|ano)$",
            r"\b(date|dt|month|period|quarter|datum|fecha|time|timestamp)\b|date$",
            r"^(t|mob|months? on books?|loan age|age|months balance|wave)$",
        ),
        rf"\b({_NOT_NOW}|{_ARREARS}|matur\w*|birth|open\w*|issue\w*|vintage|due|zero|zb|exit|default"
        r"|paid|payment|amount|rate|remaining|term|disburs\w*|clos\w*|charge\w*|start|status)\b",
    ),
    "status": (
        (
            *_ARREARS_HEADINGS,
            r"status\b|\b(statut|estado|stato|situacao|situacion|etat|zustand)\b|状态|статус",
            _GRADES,
            r"\bstate\b|^days$",
        ),
        rf"\b({_NOT_NOW}|amount|amt|balance|bal|fees?|interest|principal|date|marital|employ\w*"
        r"|occupancy|property|addr\w*|verification|history|asset class|name|agency|outlook|action"
        r"|type)\b",
    ),
    "balance": (
        (
            r"\b(current|curr?|actual|end|ending|closing|eop|outstanding) (\w+ )?"
            r"(balance|bal|upb)\b",
            r"\b(balance|p?bal|upb|saldo|solde|encours|restschuld)\b",
            r"\b(outstanding|exposure|ead|principal|bill)\b",
            r"^(amount|amt|betrag|montant|importe)$",
        ),
        rf"\b({_NOT_NOW}|{_ARREARS}|zero|code|date|limit|beg|begin\w*|open\w*|start\w*|deferred|paid"
        r"|payment|scheduled|removal|issuance|months|id|non)\b",
    ),
    "payment": (
        (r"\b(actual|total)\b.*\b(paid|payment)\b", r"\b(payments?|pmt|paid|pay amt|zahlung)\b"),
        rf"\b({_NOT_NOW}|{_ARREARS}|sched\w*|due|date|status|type|code|off|flag|history|min\w*"
        r"|months)\b",
    ),
    "scheduled": (
        (r"\b(sched\w*|contractual|expected) (payment|pmt)|\b(payment|amount) due|^instal?lment$",),
        rf"\b({_NOT_NOW}|date|past)\b",
    ),
    "exit": (
        (
            r"zero ?bal\w*|\bzbc?\b",
            r"\b(exit|terminat\w*|closure|clos(e|ed|ing) (reason|code|type)|disposition|liquidation"
            r"|end reason|removal reason|payoff (reason|code|type)|abgang\w*|sortie)\b",
            r"^(event|outcome|resolution)( (code|type))?$",
        ),
        r"\b(date|dt|month|amount|amt|upb|costs?|proceeds|fees?)\b",
    ),
    "ebitda": ((r"\b(ebitda|oibdp|ebe)\b",), r"margin|ratio|growth|\bto\b"),
    "operating_income": (
        (
            r"\b(ebit|oiadp)\b|\bop(erating)? ?(income|profit|result|earnings)|betriebsergebnis"
            r"|resulta(t|do) (d |de )?(exploitation|explotacion|operacional|operativo)",
        ),
        r"margin|ratio|growth|\b(to|non|other)\b",
    ),
    "depreciation": (
        (r"\b(deprec\w*|amorti[sz]\w*|ammortament\w|abschreibung\w*|d a|da|dp)\b",),
        r"accum\w*|ratio|rate|before|after|term|type",
    ),
    "interest": (
        (
            r"\bint(erest)? ?(exp\w*|paid|costs?|charges?|payable)\b|^xint$|financ\w* costs?",
            r"interest|zins(aufw|en)|(frais|charges|gastos|despesas|oneri) finan|interets|juros",
        ),
        r"rate|cover|income|ratio|minority",
    ),
}  # fmt: skip


def headed_as(role: str, headings: list[str]) -> list[str]:
    """The headings that could name a role, likeliest first."""
    patterns, unless = _HEADINGS[role]
    plain = {heading: _plain(heading) for heading in headings if len(heading) < _PROSE_LENGTH}
    ranked = (
        heading
        for pattern in patterns
        for heading, text in plain.items()
        if re.search(pattern, text) and not re.search(unless, text)
    )
    return list(dict.fromkeys(ranked))


def names_arrears(heading: str) -> bool:
    """Whether a heading speaks of being late, and not merely of a status or a grade."""
    return any(re.search(pattern, _plain(heading)) for pattern in _ARREARS_HEADINGS)


def names_grades(heading: str) -> bool:
    """Whether a heading speaks of grades or stages, and not of being late."""
    return bool(re.search(_GRADES, _plain(heading))) and not names_arrears(heading)


def unit_named(heading: str) -> Literal["days", "months"] | None:
    """The unit of time in a heading, if it has one."""
    if re.search(rf"\b(dpd|{_DAYS})\b|tage\b|天数", _plain(heading)):
        return "days"
    return "months" if re.search(rf"\b(mpd|mia|{_MONTHS})\b", _plain(heading)) else None


def period_named(heading: str) -> int | None:
    """How many periods make a year, if a heading names their length."""
    lengths = {
        12: r"months?|mths?|mob|m|(vor)?monat|mois|mes",
        4: r"quarters?|qtr|q",
        1: r"years?|yr|y|(vor)?jahr",
    }
    named = (n for n, pattern in lengths.items() if re.search(rf"\b({pattern})\b", _plain(heading)))
    return next(named, None)


def end_named(heading: str) -> tuple[str, str]:
    """Whether a heading speaks of a move's "start", "end" or "next" period, and its other words."""
    text = _plain(heading)
    for end, pattern in _ENDS.items():
        if re.search(pattern, text):
            return end, " ".join(re.sub(pattern, " ", text).split())
    return "", text


@lru_cache(maxsize=4_096)
def _plain(heading: str) -> str:
    """Without accents, and without a unit in brackets unless it is the unit of arrears."""
    text = re.sub(r"[(\[](?!days|months)[^)\]]*[)\]]", "", heading).replace("#", " no")
    return fold(words(text))
