"""The date rules of a series: those entered, those found, and those that are not to be sought."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal, NamedTuple

from analytics.calendars.rule_words import tidied
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.editing.events import Proposal, published
from analytics.workspace.series import saved_settings


class Listed(NamedTuple):
    words: str
    standing: Literal["entered", "found", "dropped"]


def listed(desk: Desk, entry: Entry) -> list[Listed]:
    spec, used = saved_settings.settings_of(desk, entry).spec, tuple[str, ...]()
    # A rule that stops the adjustment must still be listed, so that it can be removed.
    with suppress(DeseasonError):
        used = published(desk, entry).result().spec.rules
    return [
        *(Listed(words, "entered") for words in spec.rules),
        *(Listed(words, "found") for words in used if words not in spec.rules + spec.drop_rules),
        *(Listed(words, "dropped") for words in spec.drop_rules),
    ]


def entered(desk: Desk, entry: Entry, text: str) -> Proposal:
    now = saved_settings.settings_of(desk, entry)
    try:
        words = tidied(text)
    except ValueError as error:
        raise DeseasonError(f"The rule {text!r} {error}.") from None
    dropped = [each for each in now.spec.drop_rules if each != words]
    spec = now.spec.replace(rules=(*now.spec.rules, words), drop_rules=dropped)
    return Proposal(replace(now, spec=spec))


def removed(desk: Desk, entry: Entry, rule: Listed) -> Proposal:
    """A rule that was found would be found again, so its days are barred from the search."""
    now = saved_settings.settings_of(desk, entry)
    rules, dropped = (
        [each for each in known if each != rule.words]
        for known in (now.spec.rules, now.spec.drop_rules)
    )
    dropped += [rule.words] * (rule.standing == "found")
    return Proposal(replace(now, spec=now.spec.replace(rules=rules, drop_rules=dropped)))
