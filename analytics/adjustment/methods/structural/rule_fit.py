"""Stage one with the date rules that the data show. It is fitted again only if one is found."""

from collections.abc import Callable
from dataclasses import replace

from analytics.adjustment.methods.structural.design import Design
from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.rule_screen import Screen
from analytics.adjustment.methods.structural.rule_search import search
from analytics.adjustment.problem import Problem
from analytics.adjustment.shared.ruled import with_rules
from analytics.calendars.rule_words import written
from analytics.series.frequency import Frequency

# A strong pattern bends the first fit, and can hide a weaker one until the second.
_SEARCHES = 2


def fitted_with_rules(
    problem: Problem, design_of: Callable[[Problem], Design] = Design.of
) -> tuple[Design, Fit]:
    """The design's problem has the rules in its spec and its calendar."""
    design = design_of(problem)
    fit = design.fitted(problem.y[:, None])
    # A resolved spec names its effects, and so keeps its rules.
    # A week that the analyst leaves in would be taken out as dozens of rules.
    if problem.spec.effects != "auto" or "week" in problem.left_in:
        return design, fit
    screen = Screen(problem)
    for _ in range(_SEARCHES):
        if not (found := list(map(written, search(problem, fit, screen)))):
            break
        spec = problem.spec.replace(rules=(*problem.spec.rules, *found))
        problem = with_rules(replace(problem, spec=spec), found)
        design = design_of(problem)
        fit = design.fitted(problem.y[:, None])
    return design, fit


def note_on(asked: Problem, fitted: Problem) -> list[str]:
    found = [rule for rule in fitted.spec.rules if rule not in asked.spec.rules]
    said = "These days stand out year after year, and are taken out like holidays"
    twin = " Weeks cannot tell neighbouring days apart, so the true days may be others nearby."
    weekly = fitted.frequency is Frequency.WEEKLY
    return [f"{said}: {'; '.join(found)}.{twin * weekly}"] * bool(found)
