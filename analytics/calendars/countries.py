"""The holiday calendars on offer, by their codes, with names for menus."""

import re
from functools import cache


@cache
def countries() -> dict[str, str]:
    from holidays.registry import COUNTRIES

    names = {entry[1]: _spaced(entry[0]) for entry in COUNTRIES.values()}
    return {"none": "No holidays"} | dict(sorted(names.items(), key=lambda pair: pair[1]))


def _spaced(name: str) -> str:
    words = re.sub(r"(?<=[a-zA-Z])(?<!Mc)(?=[A-Z][a-z])", " ", name)
    return re.sub(r" (And|Of|The)\b", lambda word: word[0].lower(), words)


def regions(country: str) -> dict[str, str]:
    """The whole country first, then its regions. Empty where there is no choice to make."""
    import holidays

    if country == "none" or country not in countries():
        return {}
    aliases = holidays.country_holidays(country).get_subdivision_aliases()
    named = {
        f"{country}-{code}".upper(): max([code, *more], key=len) for code, more in aliases.items()
    }
    return {country: "Whole country"} | named if named else {}


def country_in(text: str) -> str | None:
    """The code of the one country that this text names, if it names just one."""
    named = {name: code for code, name in countries().items() if re.search(rf"\b{name}\b", text)}
    codes = {code for name, code in named.items() if not any(name in n != name for n in named)}
    return codes.pop() if len(codes) == 1 else None
