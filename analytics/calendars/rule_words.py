"""Date rules in plain words, which are also how settings hold them. `read` undoes `written`."""

import re
from typing import Any

from analytics.calendars.days import MONTHS, WEEKDAYS
from analytics.calendars.named_feasts import FEASTS
from analytics.calendars.rules import Anchor, Feast, MonthDay, Move, NthWeekday, Rule

EXAMPLES = (
    "'the Friday after the fourth Thursday of November', '3 days starting 23 days before Easter' "
    "or 'the 15th of every month, or the working day before'"
)
_NTH = {"first": 1, "second": 2, "third": 3, "fourth": 4, "fifth": 5, "last": -1}
# In days. Calendars are laid out this far beyond the data, and a longer run is a season.
_FARTHEST, _LONGEST = 100, 31
_WEEKDAY, _MONTH = "|".join(WEEKDAYS), rf"(?:every|each|the) month|{'|'.join(MONTHS)}"
_NUMBER = rf"\d\d?(?:st|nd|rd|th)?|{'|'.join(_NTH)}"
_MOVE = r"(?:,? or the (working day|weekday) (before|after))?"


def written(rule: Rule) -> str:
    anchor, days = rule.anchor, abs(rule.offset)
    words = _anchor_words(anchor)
    if days:
        distance = "the day" if days == 1 else f"{days} days"
        if isinstance(anchor, NthWeekday) and days < 7:
            distance = f"the {WEEKDAYS[(anchor.weekday + rule.offset) % 7]}"
        words = f"{distance} {'after' if rule.offset > 0 else 'before'} {words}"
    if rule.length > 1:
        words = f"{rule.length} days starting {'on ' * (not words[0].isdigit())}{words}"
    return words


def title(rule: Rule) -> str:
    words = written(rule)
    return words[0].upper() + words[1:]


def read(text: str) -> Rule:
    """Raises a ValueError that says what the text should be."""
    text, length, offset = " ".join(text.split()).rstrip("."), 1, 0
    if found := _match(r"(\d{1,4}) days starting (?:on )?(.+)", text):
        length, text = int(found[1]), found[2]
    if found := _match(
        rf"(?:the )?(?:(\d{{1,4}}) )?(days?|weeks?|{_WEEKDAY}) (before|after) (.+)", text
    ):
        anchor, sign = _anchor(found[4]), 1 if found[3].lower() == "after" else -1
        if (unit := found[2].title()) not in WEEKDAYS:
            offset = sign * int(found[1] or 1) * (7 if unit.startswith("Week") else 1)
        elif (weekday := _weekday_of(anchor)) is None or found[1]:
            raise ValueError("should count days from that date, such as '2 days after'")
        else:
            offset = sign * (sign * (WEEKDAYS.index(unit) - weekday) % 7 or 7)
    else:
        anchor = _anchor(text)
    if abs(offset) > _FARTHEST or not 1 <= length <= _LONGEST:
        raise ValueError(f"should last 1 to {_LONGEST} days, within {_FARTHEST} days of its date")
    return Rule(anchor, offset, length)


def tidied(text: str) -> str:
    return written(read(text))


def _match(pattern: str, text: str) -> Any:
    return re.fullmatch(pattern, text, re.IGNORECASE)


def _weekday_of(anchor: Anchor) -> int | None:
    if anchor in (Feast("Easter"), Feast("Orthodox Easter")):
        return 6
    return anchor.weekday if isinstance(anchor, NthWeekday) else None


def _anchor(text: str) -> Anchor:
    if found := _match(rf"(?:the )?({_NUMBER}) ({_WEEKDAY}) (?:of|in) ({_MONTH})", text):
        if (n := _number(found[1])) in _NTH.values():
            return NthWeekday(n, WEEKDAYS.index(found[2].title()), _month(found[3]))
    elif found := _match(
        rf"(?:the )?({_NUMBER})([ -]last)?(?: day)? (?:of )?({_MONTH}){_MOVE}", text
    ):
        day, month = _number(found[1]), _month(found[3])
        longest = 29 if month == 2 else 30 if month in (4, 6, 9, 11) else 31
        if 1 <= abs(day) <= longest:
            move = Move(found[4].lower(), found[5].lower()) if found[4] else None
            return MonthDay(-abs(day) if found[2] else day, month, move)
    elif text:
        return Feast(next((name for name in FEASTS if name.lower() == text.lower()), text))
    raise ValueError(f"should name a day that exists, such as {EXAMPLES}")


def _number(word: str) -> int:
    return _NTH.get(word.lower()) or int(word.lower().rstrip("stndrh"))


def _month(word: str) -> int | None:
    return MONTHS.index(word.title()) + 1 if word.title() in MONTHS else None


def _anchor_words(anchor: Anchor) -> str:
    if isinstance(anchor, Feast):
        return anchor.name
    month = MONTHS[anchor.month - 1] if anchor.month else "every month"
    if isinstance(anchor, NthWeekday):
        nth = next(word for word, n in _NTH.items() if n == anchor.n)
        return f"the {nth} {WEEKDAYS[anchor.weekday]} of {month}"
    n = abs(anchor.day)
    day = f"{n}{'th' if n // 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(n % 10, 'th')}"
    if anchor.day < 0:
        day = "last day" if n == 1 else f"{day} last day"
    move = f", or the {anchor.move.to} {anchor.move.side}" if anchor.move else ""
    return f"the {day} of {month}{move}"
