"""The code page of a file that is not Unicode.

A table has too few words for the usual detectors. Here each code page is judged by how common
its reading of the letters is in Babel's text for the languages that were written in it.
"""

import re
from collections import Counter
from functools import cache
from math import log

# The commonest first, as it wins where the letters do not decide.
_LANGUAGES = {
    "cp1252": "de fr es pt sv da it",
    "cp1250": "pl cs hu hr sk",
    "cp1254": "tr",
    "cp1251": "ru uk",
    "cp932": "ja",
    "gb18030": "zh",
    "cp949": "ko",
    "cp950": "zh_Hant",
    "cp1257": "lt lv et",
    "cp1253": "el",
    "cp1255": "he",
    "cp1256": "ar",
    "cp874": "th",
    "cp850": "de fr es",
    "mac_roman": "de fr es",
    "koi8_r": "ru",
    "cp866": "ru",
}
# Shares of a text: of a letter that Babel's lacks, of a sign that tables use, of a character that
# has no place in a table, and of an ASCII one, which some code pages use as a second byte.
_UNSEEN, _SIGN, _STRAY, _ASCII = 1e-5, 2e-3, 1e-9, 0.03
_SIGNS = "\u00a0€£¥°²³§©®µºª·×–—‘’“”«»…‰†\u3000、。・（）％：，～△▲"
# A rarer code page must be this many times as likely to be preferred.
_DOUBT = 5
# Latin letters beside those of another script, or a capital within a word.
_MIXED = r"[a-zA-Z](?=[\u0370-\u0eff])|[\u0370-\u0eff](?=[a-zA-Z])|[a-zß-ÿά-ώа-я](?=[À-ÞΆ-ΩА-Я])"


def code_page(data: bytes) -> str:
    # Digits say nothing of a language and would drown the few words that do.
    cells = re.split(rb"[\r\n,;\t]", data[:1_000_000] + b"\n" + data[-10_000:])
    sample = b" ".join(list(dict.fromkeys(cell for cell in cells if not cell.isascii()))[:300])
    best, highest = "cp1252", -float("inf")
    for encoding, locales in _LANGUAGES.items():
        text = sample[:20_000].decode(encoding, "replace")
        counts, mixed = Counter(text), len(re.findall(_MIXED, text))
        for locale in locales.split():
            shares = {letter: _share(letter, locale) for letter in counts}
            if encoding == "cp1252" and not mixed and min(shares.values(), default=1) >= _SIGN:
                return encoding  # All at home in this language: no other need be loaded.
            score = sum(counts[c] * log(shares[c]) for c in counts) + mixed * log(_SIGN)
            if score > highest + (encoding != best) * log(_DOUBT):
                best, highest = encoding, score
    return best


def _share(letter: str, locale: str) -> float:
    if letter.isascii():
        return _ASCII
    if letter in _SIGNS:
        return _SIGN
    seen = _letters(locale).get(letter.lower())
    if seen is None:
        # Half-width katakana are what cp932 makes of most other scripts.
        return _UNSEEN if letter.isalpha() and letter < "\uff00" else _STRAY
    return seen / 4 if letter.isupper() else seen


@cache
def _letters(locale: str) -> dict[str, float]:
    from babel import Locale

    known = Locale.parse(locale)
    names = [*known.territories.values(), *known.currencies.values(), *known.scripts.values()]
    names += [name for unit in known.unit_display_names.values() for name in unit.values()]
    # Tables are full of dates.
    for calendar in (known.months, known.quarters, known.days):
        names += 5 * [*calendar["format"]["wide"].values()]
    counts = Counter("".join(names).lower())
    total = counts.total()
    return {letter: count / total for letter, count in counts.items()}
