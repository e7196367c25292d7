"""Which call-report items make up each of the FDIC API's fields.

A recipe lists alternatives, split by ``|``; a bank takes the first that it reports in full. An
alternative adds up items, and an item ending in ``?`` is on some forms or in some years only, so
its absence counts as nothing. An item without a prefix is read for the consolidated bank (form
031) where there is one, and otherwise for domestic offices, which is all that other filers have.
"""

import numpy as np
import pandas as pd

from fdic_client.categories import CALL_REPORT_ITEMS

SCHEDULES = ("POR", "RC", "RCCI", "RCN", "RCR", "RCRI", "RCRIA", "RCRIB", "RI", "RIA", "RIBI")
_PREFIXES = ("RCFD", "RCFA", "RCON", "RCOA", "RCFN", "RIAD")

# Real-estate arrears cover domestic offices only, so their balances must too.
_BALANCES = {
    "LNLSGR": "2122",
    "LNRECONS": "RCONF158+RCONF159 | RCON1415",
    "LNREAG": "RCON1420",
    "LNRERES": "RCON1797+RCON5367+RCON5368",
    "LNREMULT": "RCON1460",
    "LNRENRES": "RCONF160+RCONF161 | RCON1480",
    "LNCI": "RCFD1763+RCFD1764 | 1766",
    "LNAG": "1590",
    "LNCON": "B538+B539+K137+K207 | B538+B539+2011",
    "LNCRCD": "B538",
    "LNAUTO": "K137",
    "LNCONOTH": "B539+K207 | B539+2011",
    "LNOTHER": "RCFD1563 | RCONJ454+RCONJ464 | RCON1563",
    "LNMUNI": "2107",
    "LNRELOC": "RCON1797",
    "LNRERSF2": "RCON5368",
    "LNRENROT": "RCONF161",
    "LNCOMRE": "2746",
    "ASSET": "2170",
    "LNATRES": "3123",
    "ORE": "2150",
    "EQ": "3210",
    "RBCT1J": "8274",
    "ELNATR": "JJ33 | 4230",
    "NETINC": "4340",
    "NIM": "4074",
    "NONII": "4079",
    "NONIX": "4093",
    "ITAX": "4302",
    "EQCDIV": "4460+4470",
    "INTAN": "2143 | 3163+0426",
    "RBCT1C": "P859 | RCFWP859",
    "RBC": "3792",
    "AVASSETJ": "A224 | L138",
    "RWAJT": "A223",
    "P3GTYPAR": "K039",
    "P9GTYPAR": "K040",
    "NAGTYPAR": "K041",
    "P3GTYGNM": "K042",
    "P9GTYGNM": "K043",
    "NAGTYGNM": "K044",
    "P3OTHLN": "5459",
    "P9OTHLN": "5460",
    "NAOTHLN": "5461",
    "DROTHER": "4644",
    "CROTHER": "4628",
    **{item: item for item in CALL_REPORT_ITEMS},
}

# By loan type: 30-89 days, 90+ days, nonaccrual, then charge-offs and recoveries, year to date.
_MEASURES = ("P3", "P9", "NA", "DR", "CR")
_BY_TYPE = {
    "RECONS": (
        "F172+F173 | 2759",
        "F174+F175 | 2769",
        "F176+F177 | 3492",
        "C891+C893 | 3582",
        "C892+C894 | 3583",
    ),
    "REAG": ("3493", "3494", "3495", "3584", "3585"),
    "RERES": (
        "5398+C236+C238 | 5398+5401",
        "5399+C237+C239 | 5399+5402",
        "5400+C229+C230 | 5400+5403",
        "5411+C234+C235 | 5411+5413",
        "5412+C217+C218 | 5412+5414",
    ),
    "REMULT": ("3499", "3500", "3501", "3588", "3589"),
    "RENRES": (
        "F178+F179 | 3502",
        "F180+F181 | 3503",
        "F182+F183 | 3504",
        "C895+C897 | 3590",
        "C896+C898 | 3591",
    ),
    "CI": (
        "RCFD1251+RCFD1254 | 1606",
        "RCFD1252+RCFD1255 | 1607",
        "RCFD1253+RCFD1256 | 1608",
        "4638 | 4645+4646",
        "4608 | 4617+4618",
    ),
    "AG": ("1594", "1597", "1583", "4655", "4665"),
    "CRCD": ("B575", "B576", "B577", "B514", "B515"),
    "AUTO": ("K213", "K214", "K215", "K129", "K133"),
    "CONOTH": ("K216 | B578", "K217 | B579", "K218 | B580", "K205 | B516", "K206 | B517"),
}

RECIPES = {
    **_BALANCES,
    "P3LNLS": "1406",
    "P9LNLS": "1407",
    "NALNLS": "1403",
    "DRLNLS": "4635",
    "CRLNLS": "4605",
    **{
        measure + loan_type: recipe
        for loan_type, recipes in _BY_TYPE.items()
        for measure, recipe in zip(_MEASURES, recipes, strict=True)
    },
}

# Total arrears are reported from 2017 only. Before, they are the sum of these loan types and of
# the remaining lines: foreign real estate, banks, governments, farmers, leases and all other.
# Farm loans are a line of their own on form 031, but part of "all other" on the other forms.
_TYPES_IN_TOTAL = ("RECONS", "REAG", "RERES", "REMULT", "RENRES", "CI", "CRCD", "CONOTH")
_REMAINING_LINES = {
    "P3": "RCFD5459+B572?+5377?+5380?+5389?+1594?+F166?+F169?+1257?+1271?+K213?"
    " | 5459+B834?+5389?+1226?+K213?",
    "P9": "RCFD5460+B573?+5378?+5381?+5390?+1597?+F167?+F170?+1258?+1272?+K214?"
    " | 5460+B835?+5390?+1227?+K214?",
    "NA": "RCFD5461+B574?+5379?+5382?+5391?+1583?+F168?+F171?+1259?+1791?+K215?"
    " | 5461+B836?+5391?+1228?+K215?",
}
# In 2014 risk-weighted assets are in part II of RC-R, but part I has this ratio, as a fraction.
_TOTAL_CAPITAL_RATIO = "7205"


def _items(alternative: str) -> list[str]:
    return alternative.strip().split("+")


def _columns(item: str) -> list[str]:
    code = item.rstrip("?")
    return [code] if len(code) == 8 else [prefix + code for prefix in _PREFIXES]


COLUMNS = frozenset(
    column
    for recipe in (*RECIPES.values(), *_REMAINING_LINES.values(), _TOTAL_CAPITAL_RATIO)
    for alternative in recipe.split("|")
    for item in _items(alternative)
    for column in _columns(item)
)


def api_fields(items: pd.DataFrame) -> pd.DataFrame:
    """The API's fields, from a table with a column of numbers per call-report item."""
    fields = {field: _follow(recipe, items) for field, recipe in RECIPES.items()}
    for measure, remaining in _REMAINING_LINES.items():
        summed = _follow(remaining, items) + sum(fields[measure + t] for t in _TYPES_IN_TOTAL)
        fields[f"{measure}LNLS"] = _first_reported([fields[f"{measure}LNLS"], summed], len(items))
    fields["FORM31"] = np.isfinite(_follow("RCFD2122", items)).astype(float)
    if np.isnan(fields["RWAJT"]).mean() > 0.9:
        fields["RBCRWAJ"] = 100 * _follow(_TOTAL_CAPITAL_RATIO, items)
    return pd.DataFrame(fields, index=items.index)


def _follow(recipe: str, items: pd.DataFrame) -> np.ndarray:
    def read(item: str) -> np.ndarray:
        columns = [items[name].to_numpy() for name in _columns(item) if name in items]
        values = _first_reported(columns, len(items))
        return np.nan_to_num(values) if item.endswith("?") else values

    sums = [np.sum([read(item) for item in _items(one)], axis=0) for one in recipe.split("|")]
    return _first_reported(sums, len(items))


def _first_reported(candidates: list[np.ndarray], banks: int) -> np.ndarray:
    values = np.full(banks, np.nan)
    for candidate in candidates:
        values = np.where(np.isnan(values), candidate, values)
    return values
