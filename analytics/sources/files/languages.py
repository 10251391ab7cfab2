"""The names of months, quarters and weekdays, from Babel, in the language of a column.

A word alone does not show its language: listopad is November in Poland and October in Croatia.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal, NamedTuple

from analytics.sources.files.words import COMMON, FILLER, Meaning
from analytics.sources.wording import plain

# By script, as each takes some 5 ms to load. Of two that fit a column equally, the earlier wins.
_LOCALES = {
    "LATIN": "en de fr es it pt nl sv da no de_AT es_PE pl cs sk hu ro tr fi et lv lt sl hr bs "
    "sr_Latn sq is ca id ms vi az uz",
    "CYRILLIC": "ru uk bg sr mk be kk mn",
    "GREEK": "el",
    "ARABIC": "ar ar_SY ar_MA ar_DZ",
    "HEBREW": "he",
    "CJK": "zh zh_Hant ja",
    "HANGUL": "ko",
    "THAI": "th",
    "DEVANAGARI": "hi",
    "BENGALI": "bn",
    "GEORGIAN": "ka",
    "ARMENIAN": "hy",
}
# Spellings of Windows and of typewriters, which CLDR does not have.
_ALSO = {"de": {"mrz": 3, "maerz": 3}, "cs": {"cer": 6}, "id": {"agt": 8, "ags": 8, "nop": 11}}
# A header and a total may stand among the months; more words suggest a second language.
_STRAY_WORDS = 3
_UNSPACED = "\u3400-\u9fff\uac00-\ud7af"
# Indic and Thai vowel signs are part of a word, though they are not letters.
_LETTER = rf"(?:[^\W\d_{_UNSPACED}]|[\u0900-\u09e5\u0e01-\u0e4e])"
_WORD = rf"{_LETTER}+|[{_UNSPACED}]"
_WIDTHS: tuple[Literal["wide", "abbreviated"], ...] = ("wide", "abbreviated")
_CONTEXTS: tuple[Literal["format", "stand-alone"], ...] = ("format", "stand-alone")


class Vocabulary(NamedTuple):
    """What words mean, and a pattern that cuts a cell into words, runs of digits and signs."""

    meanings: dict[str, Meaning]
    pieces: re.Pattern[str]


@cache
def vocabulary(locales: tuple[str, ...]) -> Vocabulary:
    meanings = dict(COMMON)
    for locale in reversed(locales):
        meanings |= {
            word: meaning
            for word, meaning in _names(locale).items()
            if word not in COMMON or _is_month(meaning)
        }
    phrases = sorted((w for w in meanings if not re.fullmatch(_WORD, w)), key=len, reverse=True)
    whole = "|".join(map(re.escape, phrases))
    return Vocabulary(meanings, re.compile(rf"(?:{whole})(?!{_LETTER})|9+|{_WORD}|- |[^\s,،()_'°]"))


def locales_of(texts: Iterable[str]) -> tuple[str, ...]:
    """The fewest languages that explain the most words of these cells, the best first."""
    text = plain("\n".join(texts))
    words = dict.fromkeys(word for word in re.findall(_WORD, text) if word not in COMMON)
    scripts = dict.fromkeys(unicodedata.name(word[0], "?").split()[0] for word in words)
    fits: dict[str, dict[str, Meaning]] = {}
    for locale in (each for script in scripts for each in _LOCALES.get(script, "").split()):
        if text.isascii() and _names(locale).keys().isdisjoint(words):
            continue
        meanings, pieces = vocabulary((locale,))
        found = {piece for piece in pieces.findall(text) if re.match(_WORD, piece)}
        fits[locale] = {word: meanings[word] for word in found - COMMON.keys() if word in meanings}
        months = {meaning for meaning in fits[locale].values() if _is_month(meaning)}
        if len(found - meanings.keys()) <= (_STRAY_WORDS if len(months) == 12 else 0):
            # Software leaves the odd month in English.
            english = (_names("en").get(word, FILLER) for word in found - meanings.keys())
            return (locale, "en") if any(map(_is_month, english)) else (locale,)
    chosen: list[str] = []
    known: dict[str, Meaning] = {}
    for locale in sorted(fits, key=lambda locale: -len(fits[locale])):
        fit = fits[locale]
        if fit.keys() - known.keys() and all(
            known.get(word, fit[word]) == fit[word] for word in fit
        ):
            chosen.append(locale)
            known |= fit
    return tuple(chosen)


@cache
def _names(locale: str) -> dict[str, Meaning]:
    from babel.dates import get_date_format, get_day_names, get_month_names, get_quarter_names

    styles = [(width, context, locale) for width in _WIDTHS for context in _CONTEXTS]
    # The words between the fields of a date, as in 2020. gada 10. februāris.
    between = re.sub(r"%\(\w+\)s", " ", str(get_date_format("full", locale).format))
    names: dict[str, Meaning] = dict.fromkeys(re.findall(_WORD, plain(between)), FILLER)
    for style in styles:
        for day in map(_bare, get_day_names(*style).values()):
            names |= dict.fromkeys([day, *re.findall(_WORD, day), *_openings(day, 2)], FILLER)
    for style in styles:
        names |= _quarter_words({n: _bare(name) for n, name in get_quarter_names(*style).items()})
    months = [(_bare(name), n) for style in styles for n, name in get_month_names(*style).items()]
    openings: dict[str, set[int]] = {}
    for name, month in months:
        if re.search(r"\d", name):
            # As in tháng 3: the word marks a month, and the cell has its number.
            names |= dict.fromkeys(re.findall(_WORD, name)[:1], (("M", 0),))
        for opening in _openings(name, 3):
            openings.setdefault(opening, set()).add(month)
    # An opening such as jui, which fits both June and July, names neither.
    short = [(opening, min(fitting)) for opening, fitting in openings.items() if len(fitting) == 1]
    for name, month in (*short, *months, *_ALSO.get(locale, {}).items()):
        if not re.search(r"\d", name):
            names[name] = (("B", month),)
    return names


def _quarter_words(names: dict[int, str]) -> dict[str, Meaning]:
    """A name without digits stands whole. In 2e trimestre, the longest word marks a quarter."""
    meanings: dict[str, Meaning] = {}
    words = {n: re.findall(rf"{_LETTER}+|[{_UNSPACED}]+", name) for n, name in names.items()}
    shared = [word for word in words[1] if all(word in others for others in words.values())]
    for quarter, name in names.items():
        if re.search(r"\d", name):
            meanings |= dict.fromkeys(words[quarter], FILLER)
        elif not re.search(r"\W \w", name):
            meanings[name] = (("Q", 0), ("n", quarter))
    # One Latin letter, as in F1, is more often a code.
    if shared and not re.fullmatch("[a-z]", marker := max(shared, key=len)):
        meanings |= dict.fromkeys([marker, *_openings(marker, 4)], (("Q", 0),))
    return meanings


def _is_month(meaning: Meaning) -> bool:
    return any(kind == "B" for kind, _ in meaning)


def _bare(name: str) -> str:
    return " ".join(plain(name).replace("\u2019", "'").split()).rstrip(".")


def _openings(name: str, shortest: int) -> Iterator[str]:
    if re.fullmatch(_WORD, name):
        yield from (name[:length] for length in range(shortest, len(name)))
