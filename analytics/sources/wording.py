"""What the words of a search, and of a series' name, say."""

import re
import unicodedata
from collections.abc import Iterable

_FILLERS = {"a", "and", "by", "for", "in", "of", "the"}
_RAW = (
    r"(not|non|sin|no|nicht)\W?(seasonally|sais|desestac)|un(adjusted|bereinigt)|\bnsa\b|neither "
    r"seasonally|originalwert|ursprungswert|\bbrut(es?)?\b"
)
_ADJUSTED = (
    r"seasonally( and [a-z ]{3,14})? adj|saisonbereinigt|desaisonnalis|desestacionaliz|"
    r"destagionalizz|dessazonaliz|com ajuste sazonal|\b(sa|saar|sca|cvs)\b|季節調整"
)
_DIMENSION = r"(?i)^s_adj|adjustment"
# The values of an SDMX dimension of adjustment. Taking out the calendar alone leaves the season.
_CODES = dict.fromkeys(("Y", "S", "SA", "SCA", "T", "TC", "AA"), True)
_CALENDAR_CODES = ("W", "CA", "WDA")
_CODES |= dict.fromkeys(("N", "NSA", *_CALENDAR_CODES), False)


def plain(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("ł", "l"))
    bare = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare)


def words_of(text: str, most: int | None = 10) -> list[str]:
    found = (word.removesuffix("s") if len(word) > 3 else word for word in _split(text))
    return [word for word in dict.fromkeys(found) if word not in _FILLERS][:most]


def named_in(words: Iterable[str], text: str) -> list[str]:
    """Those that open a word of the text. One as short as "US" must be the whole word."""
    known = _split(text)
    return [w for w in words if any(k == w or (len(w) > 2 and k.startswith(w)) for k in known)]


def says_adjusted(text: str) -> bool | None:
    """Whether this name calls its series seasonally adjusted, if it says either."""
    bare = plain(text).replace("_", " ")
    return False if re.search(_RAW, bare) else True if re.search(_ADJUSTED, bare) else None


def coded_adjusted(dimensions: dict[str, str]) -> bool | None:
    for name, code in dimensions.items():
        if re.search(_DIMENSION, name) and isinstance(code, str):
            return _CODES.get(code.partition(":")[0].upper(), says_adjusted(code))
    return None


def calendar_only(dimensions: dict[str, str]) -> bool:
    """Whether the publisher has taken out the working days, and left the season."""
    codes = (code for name, code in dimensions.items() if re.search(_DIMENSION, name))
    return any(str(code).partition(":")[0].upper() in _CALENDAR_CODES for code in codes)


def _split(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", plain(text))
