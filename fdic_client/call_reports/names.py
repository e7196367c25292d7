"""Banks' names: matching what an analyst types, and writing them in ordinary capitals."""

import re
import unicodedata

from fdic_client.call_reports.groups import US_STATES

MAX_QUERY_LENGTH = 100

# Closer than any name can be.
SAME_CERTIFICATE = 3

_LEGAL_FORM = re.compile(r"(?<!\S)(nat(iona)?l (association|assoc|assn)|n[ .]?a|the|and)(?!\S)")
_CERTIFICATE = re.compile(r"(?:fdic)?\s*(?:cert(?:ificate)?\.?)?\s*(?:no\.?|#|:)?\s*([0-9]{1,9})")
# The gap in U.S., M & T and BB&T.
_BETWEEN_INITIALS = re.compile(r"(?<=\b[a-z])[ .&]+(?=[a-z]\b)|(?<=\b[a-z]{2}) ?& ?(?=[a-z]\b)")

_WORD = re.compile(r"[^\W_]+(?:['\u2019][^\W_]+)*")
_LOWER = frozenset(
    ("of", "the", "and", "for", "in", "on", "at", "by", "to", "de", "del", "do", "du")
)
_SPELLINGS = {
    word.upper(): word
    for words in (
        # Initials that could be said as a word.
        "USA USAA AIG AMRO ANZ BOK CIB CIT ING TIAA TIB UBS WEX",
        # Words that could not.
        "St Ste Mt Ft Mr Dr Co Ltd Inc Bk Tr Natl Assn Svgs Intl",
        "JPMorgan SunTrust KeyBank BancFirst BancorpSouth BankUnited MidFirst FirstBank TrustCo",
        "LaSalle DeKalb DeWitt DeSoto DuPage",
    )
    for word in words.split()
}
# What an English word of up to four letters may start and end with.
_SAYABLE = re.compile(
    r"([^aeiou]|[bcfgps]l|[bcdfgptw]r|[cprstw]h|s[ckmnptw]|[dkt]w|kn)?[aeiouy]+"
    r"([^aeiouy]{1,2}[aeiouy]+[^aeiouy]?|[^aeiouy]?s?|([^aeiouy])\3|[lrnwsh][^aeiouyb]s?|[cgt]h|"
    r"c[kt]|[fpx]t|mp|(?<=..)[mr]b)"
)


def plain_words(text: str) -> list[str]:
    """A name's words in lower case, without accents or 'N.A.'. U.S., M&T and O'Neill stay whole."""
    letters = unicodedata.normalize("NFKD", text[:MAX_QUERY_LENGTH].casefold())
    plain = re.sub(r"[\u0300-\u036f]", "", letters).replace("\u2019", "'")
    spaced = " ".join(re.findall(r"[^\W_]+(?:(?:['&]|(?<=\b[a-z])\.(?=[a-z]\b))[^\W_]+)*", plain))
    return _LEGAL_FORM.sub(" ", spaced).split()


def name_words(text: str) -> list[str]:
    """Those words without punctuation. Initials are one word, however they are spaced."""
    joined = _BETWEEN_INITIALS.sub("", " ".join(plain_words(text)).replace("'", ""))
    return re.findall(r"[^\W_]+", joined)


def certificate_in(text: str) -> int | None:
    """The number in '628', '#628' or 'cert 628'."""
    found = _CERTIFICATE.fullmatch(text.strip().lower())
    return int(found[1]) if found else None


def closeness(wanted: list[str], name: list[str]) -> int:
    """2 for the very name typed, 1 for one that starts so or has every word, else 0.

    Spaces are ignored, so that 'JP Morgan' finds JPMorgan. Partial matches are not graded: of the
    many that have 'Chase' in their names, the largest is likelier meant than one that starts so.
    """
    typed, letters = "".join(wanted), "".join(name)
    if typed and typed == letters:
        return 2
    has_every_word = all(any(word.startswith(part) for word in name) for part in wanted)
    # The US of US Bank is not the start of USA, though a last word may be unfinished.
    has_initials = all(part in name for part in wanted[:-1] if len(part) == 2 and is_initials(part))
    return int((has_every_word and has_initials) or letters.startswith(typed))


def ordinary_capitals(name: str) -> str:
    """A bank's or a city's name that was filed in capitals, as it would be written in a sentence.

    Initials stay as they are. A name that has any small letter is taken to be written as meant.
    """
    name = " ".join(name.split())
    if not name.isupper():
        return name

    def written(found: re.Match[str]) -> str:
        word, before, after = found[0], name[: found.start()], name[found.end() :]
        is_inner = bool(before and after) and not before.endswith((", ", "("))
        if word.lower() in _LOWER and is_inner:
            return word.lower()
        is_place = not after and before.endswith((",", ", ", " OF "))
        return word if word in US_STATES and is_place else _capitalised(word)

    return _WORD.sub(written, name)


def _capitalised(word: str) -> str:
    if word in _SPELLINGS:
        return _SPELLINGS[word]
    if prefixed := re.fullmatch(r"(MC|[ODL]['\u2019])(.*[AEIOUY].*)", word):
        return prefixed[1].capitalize() + prefixed[2].capitalize()
    if possessive := re.fullmatch(r"(.+)(['\u2019]S)", word):
        return _capitalised(possessive[1]) + possessive[2].lower()
    if word[0].isdigit():
        return word.lower() if re.fullmatch(r"\d+(ST|ND|RD|TH)", word) else word
    return word if is_initials(word.lower()) else word.capitalize()


def is_initials(word: str) -> bool:
    """Whether a word in lower case, such as us or hsbc, is spelt out rather than said."""
    if not (word.isascii() and word.isalpha()) or word in _LOWER:
        return False
    if len(word) <= 2:
        return word not in ("la", "le", "el", "my", "go", "up", "an", "fe", "mc")
    return not re.search("[aeiouy]", word) or (len(word) <= 4 and not _SAYABLE.fullmatch(word))
