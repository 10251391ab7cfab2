"""A problem whose calendar holds date rules as events, so that every method takes them out."""

from collections.abc import Iterable
from dataclasses import replace

from analytics.adjustment.problem import Problem
from analytics.calendars.named_feasts import FEASTS
from analytics.calendars.rule_words import EXAMPLES, read, title
from analytics.calendars.rules import Almanac
from analytics.errors import DeseasonError
from analytics.series.formats import listing


def almanac_of(problem: Problem) -> Almanac:
    return Almanac(problem.calendar, problem.dates[0].year, problem.dates[-1].year)


def with_rules(problem: Problem, texts: Iterable[str]) -> Problem:
    """A rule that the calendar has already, also as a holiday, is not added again."""
    calendar = problem.calendar
    for text in texts:
        rule, almanac = read(text), almanac_of(problem)
        if not almanac.knows(rule.anchor):
            raise DeseasonError(
                f"The rule {text!r} cannot be read, or counts from a holiday that the calendar "
                f"lacks. Write it like {EXAMPLES}. It can count from the calendar's holidays, "
                f"and from {listing(FEASTS)}."
            )
        if all(holiday.name != title(rule) for holiday in calendar.holidays):
            dates = almanac.days(rule).astype("datetime64[D]").tolist()
            *others, event = calendar.with_event(title(rule), dates, 0, 0, lasts=True).holidays
            calendar = replace(calendar, holidays=(*others, replace(event, by_rule=True)))
    return problem if calendar is problem.calendar else replace(problem, calendar=calendar)
