"""Every word for a state or an exit. A new word is one line here, or one more choice on a line.

Words are regular expressions over whole words. Case, accents and punctuation do not count, in them
or in a name. The first line that matches decides, so a narrower phrase stands above a wider one.
"""

from typing import NamedTuple

from estimation.states import CHARGED_OFF, OTHER_EXIT, REPAID, REPURCHASED, SOLD


class Rank(NamedTuple):
    """A state's place on a scale: 0 for the best, then days late, and from 1000 if impaired.

    The scales are "arrears", "classes", "stages" (counted from 0), "sma" and "impairment". A word
    on the scale "either" is used loosely, beside any of them.
    """

    scale: str
    severity: float


SERIOUS, IMPAIRED, NONPERFORMING, LOSS, DEFAULT = 90, 1000, 1001, 1030, 2000
VAGUELY_LATE = Rank("arrears", 10)

_PASS, _MENTION = Rank("classes", 0), Rank("classes", 25)
_SUBSTANDARD, _DOUBTFUL, _LOSS = Rank("classes", 1010), Rank("classes", 1020), Rank("classes", LOSS)
_BEST, _NONPERFORMING = Rank("either", 0), Rank("either", NONPERFORMING)
_STAGE = "(stage|stufe|etapa|etape|estágio|stadio|fase|faza|koszyk|стадия|aşama)"

STATES = (
    # IFRS 9's stages, by number and in the words of IFRS 7
    (Rank("stages", 0), rf"{_STAGE} (1|i)|第一阶段\w*|阶段一"),
    (Rank("stages", 1), rf"{_STAGE} (2|ii)|第二阶段\w*|阶段二"),
    (Rank("stages", 2), rf"{_STAGE} (3|iii)|第三阶段\w*|阶段三"),
    (Rank("stages", 3), r"poci|purchased (or|and) originated credit impaired"),
    (Rank("stages", 0), r"(12|twelve) (m|months?) (ecls?|expected)"),
    (Rank("stages", 0), r"(no|not subject to|without) (sicr|significant increase)"),
    (Rank("stages", 1), r"life ?time .*(not|non) (credit )?impaired|sicr|significant increase"),
    (Rank("stages", 2), r"life ?time .*impaired"),
    (Rank("stages", 1), r"life ?time (ecls?|expected)"),
    # Arrears
    (Rank("arrears", 0), r"(not|no|neither) (yet )?(past due|overdue|delinquent|late|due)"),
    (Rank("arrears", 0), r"up to date|not? (in )?arrears|al día|em dia|à jour"),
    (Rank("arrears", IMPAIRED), r"non ?accru\w*"),
    (Rank("arrears", SERIOUS), r"(serious|severe)(ly)? (delinquen\w+|arrears|past due)|sdq"),
    (Rank("arrears", SERIOUS), r"(scadut|sconfinant)\w+ .*deteriorat\w+"),
    # India's special mention accounts
    (Rank("sma", 24), r"sma 0"),
    (Rank("sma", 25), r"sma 1"),
    (Rank("sma", 26), r"sma 2"),
    # Nonperforming, as a whole
    (_NONPERFORMING, r"no[nt] ?(current|performing)|np[ale]s?|gnpa"),
    (_NONPERFORMING, r"notleidend\w*|non performant\w*|cartera vencida|inadimpl\w+|takipteki"),
    (_NONPERFORMING, r"\w*不良\w*|nợ xấu|неработающ\w+"),
    (Rank("either", 20), r"under ?performing"),
    # Supervisory classes
    (_MENTION, r"special(ly)? mention(ed)?|sma?|o[al]em"),
    (_MENTION, r"(vigilancia|seguimiento) especial|problemas potenciales|cpp|sensibles?"),
    (_MENTION, r"\w*(关注|關注|要注意|요주의)\w*|perhatian khusus|cần chú ý|yak.n izleme\w*"),
    (_MENTION, r"pod obserwacją|sledovan\w+|нестандартн\w+"),
    (Rank("either", 15), r"watch( ?list)?|sous surveillance"),
    (Rank("classes", 1005), r"unlikely to pay|utp|inadempienz\w+|incagli\w*"),
    (_SUBSTANDARD, r"sub ?(standard|estándar)|deficientes?|pré ?douteu\w+|poniżej standardu"),
    (_SUBSTANDARD, r"\w*(次级|次級|要管理)\w*|고정|kurang lancar|dưới tiêu chuẩn|imkan. s.n.rl."),
    (_DOUBTFUL, r"doubtful|dudos[oa]s?|duvidos[oa]s?|douteu\w+|zweifelhaft\w*|dubieu\w+"),
    (_DOUBTFUL, r"\w*(可疑|破綻懸念|危険債権|회수의문)\w*|diragukan|nghi ngờ|şüpheli|wątpliw\w+"),
    (_DOUBTFUL, r"сомнительн\w+|pochybn\w+"),
    (Rank("classes", 1025), r"bad (loans?|debts?)|sofferenz\w+|проблемн\w+|実質破綻\w*"),
    (_LOSS, r"loss|pérdida|verlust|irrecuperables?|incobrables?|compromises?|uneinbringlich\w*"),
    (_LOSS, r"\w*(损失类|損失類|破綻先|破産更生|추정손실)\w*|损失|損失|macet|mất vốn|stracon\w+"),
    (_LOSS, r"безнадежн\w+|ztrátov\w+|zarar niteliğinde\w*"),
    # Impairment, default and after
    (_BEST, r"(non|not) default\w*"),
    (Rank("impairment", 1002), r"(?<!no[tnr] )(?<!no[tn] credit )impaired"),
    (Rank("either", 1500), r"(in )?foreclos\w+|repossess(ed|ion)|reo"),
    (Rank("impairment", 1600), r"derogatory"),
    (Rank("either", DEFAULT), r"(?<!no )(in )?default\w*|ausgefallen\w*|en défaut"),
    (Rank("either", 3000), r"charged off|written off"),
    # The best state
    (_PASS, r"pass|standard|normal(es|ne)?|satisfactory|unclassified"),
    (_PASS, r"\w*(正常|정상)\w*|lancar|đủ tiêu chuẩn|standart|стандартн\w+|standardní"),
    (_BEST, r"current|performing|vigentes?|saine?s?|in bonis|adimplentes?"),
)

# Late by a length of time that the name may or may not give.
LATE = r"past due|overdue|delinquent|late|arrears|überfällig\w*|scadut\w+|en mora|em atraso"
# All that may stand beside the numbers in a name that gives only a length of arrears.
ARREARS_FILLERS = (
    r"days?|months?|mths?|cycles?|past|due|dpd|dq|dlq|del(q|inq|inquent|inquency)?|late|in|arrears"
    r"|overdue|bucket|to|plus|or|and|more|over|than|under|less|up|[bdm]"
)

# Too loose to place a state on a scale, but enough to tell the two ends of a table apart.
SOUND = (
    r"good|strong|excellent|healthy|sound|ok|green|low(est)? risk|(?<!non )investment grade"
    r"|(?<!sub )(?<!near )prime|on time|paid up|(?<!non )accruing|above average|gut|bonis"
    r"|(not|non|un) ?(credit )?impaired"
)
MIDDLING = (
    r"weak|fair|average|medium|moderate|elevated|marginal|amber|yellow|orange|speculative"
    r"|forb(orne|earance)|restructured|modified|rescheduled"
)
TROUBLED = r"bad|poor|red|high(est)? risk|sub ?prime|unpaid|collections?|suspended"

# What a tape's cell may hold, all alone. As a heading, each is as likely to mean something else.
CODES = (
    (_BEST, r"c|curr?|on time|active|ok|good( standing)?|in grace period|grace"),
    (Rank("arrears", SERIOUS), r"ra?|fcl?"),
)

EXITS = (
    (CHARGED_OFF, r"charged? ?off\w*|writ(e|ten) ?off\w*|short sale|liquidat\w+|foreclosed"),
    (CHARGED_OFF, r"credit loss\w*|reo (disp\w*|sale)|^[cw] ?o$"),
    (CHARGED_OFF, r"abgeschrieben|castigad[oa]s?|passée? en pertes?|\w*核销\w*"),
    (REPURCHASED, r"repurchase\w*|bought back|buy ?backs?"),
    (SOLD, r"sold|sale|verkauft|vendid[oa]s?"),
    (REPAID, r"pre ?pa(id|y\w*)|repaid|paid ?(off|out|in full)|pay ?offs?|fully ?paid"),
    (REPAID, r"^(paid|pif|po)$|matured|redeemed|settled|refinanced|completed?|finished"),
    (REPAID, r"getilgt|zurückgezahlt|remboursée?s?|pagad[oa]s?|quitad[oa]s?|\w*结清\w*"),
    (OTHER_EXIT, r"closed|terminated|cancell?ed|transferred|other exit"),
)
# An exit's word after one of these names no exit.
NOT_YET = r"not?|non|partial(ly)?|pending"

# The rating agencies' grades, best first; S&P's and Fitch's letters, then Moody's.
RATINGS = ("aaa", "aa", "a", "bbb|baa", "bb|ba", "b", "ccc|caa|ccc c|caa c", "cc|ca", "c", "[sr]?d")
UNRATED = r"n r|nr|wr|wd|(ratings? )?withdrawn|not rated|unrated"
