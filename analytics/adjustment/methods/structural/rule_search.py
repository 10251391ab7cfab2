"""The search for date rules in what a fit has left.

With r the whitened residuals and c a rule's whitened regressor, both less what the fit's own
regressors and the rules taken so far can explain:

    z[y] = c·r / |c|  within year y         b[y] = the median of z / |c| over the other years
    gain = Σ over the years of  ρ(z[y]) − ρ(z[y] − b[y] |c|)

z is in units of the noise that the rule leaves around its days. ρ is minus the log density of
Student's t, so that no one year decides.

A rule passes if this gain
on unseen years beats what the best of its family gains by chance. Of those that pass, the one that
explains most is taken, and all are screened again.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from analytics.adjustment.methods.structural.fit import Fit
from analytics.adjustment.methods.structural.ridge import ROUNDING_RIDGE
from analytics.adjustment.methods.structural.rule_screen import LENGTHS, Screen
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.adjustment.problem import Problem
from analytics.calendars.rule_words import read
from analytics.calendars.rules import MonthDay, Rule
from analytics.kernels.compiler import Array
from analytics.models.cholesky import inverse_root

# The degrees of freedom of ρ.
_TAILS = 6.0
# A rule must gain this much more than its family's cost: the odds against any of seven families.
_MARGIN = 4.0
# The cost of a day next to a rule that is taken. There are only a few such.
_NEXT_DAY = 0.5
# Before the fit's regressors give back what they took of it, a rule shows this share of its gain.
_FIRST_LOOK = 0.7
# A rule must be seen in so many years, and be borne out in this share of them.
_FEWEST_YEARS, _BORNE_OUT = 3, 0.7
# A year with less than this share of the usual information, as in a crisis, tells nothing.
_FAINT = 0.2
# In years: five weeks, the range of a moving feast.
_AROUND = 0.1
# The share of the noise's variance that the first rule must explain: as much as one day a year at
# four standard errors. Weaker ones cost a second fit, and gain nothing a year ahead in real series.
_WORTH_A_FIT = 0.045
# In standard errors: a later rule may instead reach this much each time that it comes.
_SMALLEST = 1.0
# In log-likelihood a day: what the days of a run must gain to get a size each.
_OWN_SIZE = 2.0
# Of rules that give the same days, the one nearest its anchor reads best.
_PER_DAY_OFF = 0.02
# More would be no list that a reader can check.
_MOST_RULES = 16


def search(problem: Problem, fit: Fit, screen: Screen) -> list[Rule]:
    """The rules to add to those of the problem's spec."""
    known = list(map(read, problem.spec.rules))
    barred = sum((screen.column(read(t)) for t in problem.spec.drop_rules), np.zeros(problem.n)) > 0
    # The fit has set a rule's days aside as shocks, so they are first given their say again.
    model = _heeding(fit.model, np.ones(problem.n, dtype=bool), barred)
    left = _Left(problem, screen, model, model.whiten(fit.residuals)[:, 0])
    costs = left.candidates(known)
    if not (suspects := {rule: costs[rule] for rule in left.passing(costs, _FIRST_LOOK)}):
        return []
    heeded = np.convolve(np.sum([*map(screen.column, suspects)], axis=0), np.ones(7), "same") > 0
    model = _heeding(fit.model, heeded, barred)
    left = _Left(problem, screen, model, model.whiten(fit.residuals)[:, 0])
    left.free_regressors(fit)
    taken = list[Rule]()
    while len(known + taken) < _MOST_RULES:
        # The regressors now share in the suspects' days, which can hide those from the screen.
        costs = {rule: cost for rule, cost in suspects.items() if rule not in taken}
        if not (merits := left.passing(costs | left.candidates(known + taken))):
            break
        best = max(merits, key=merits.__getitem__)
        for rule in [day for day in left.split(best) if day not in known + taken] or [best]:
            left.take(rule)
            taken.append(rule)
    return left.needed(taken)


def _heeding(model: StateSpace, periods: np.ndarray, barred: np.ndarray) -> StateSpace:
    """The model without shocks in these periods, and blind in the `barred` ones."""
    model = copy(model)
    model.observed = model.observed & ~barred
    model.extra_noise = model.extra_noise * ~periods
    model.extra_shocks = model.extra_shocks.copy()
    # A run of days can pass for a jump and one back. A lone jump is a step, and no rule's work.
    jumps = np.flatnonzero(model.extra_shocks[:, 0])
    paired = np.diff(jumps) <= max(LENGTHS)
    passing = np.union1d(jumps[1:][paired], jumps[:-1][paired])
    model.extra_shocks[passing[periods[passing]], 0] = 0.0
    model.update()
    return model


class _Left:
    """The whitened residuals. Once the regressors are free, their priors are further rows."""

    def __init__(self, problem: Problem, screen: Screen, model: StateSpace, rest: Array) -> None:
        self._screen, self._model, self._rest, self._n = screen, model, rest, problem.n
        self._by_day, self._reach = problem.by_day, round(_AROUND * problem.periods["year"])
        # A short series is cut in four, which only a rule for every month can pass.
        year = min(problem.periods["year"], problem.n / 4)
        self._years = np.arange(0, problem.n - year / 4, year).astype(int)
        self._variances = model.score_variances().noise * model.observed
        self._regressors: tuple[Array, Array, Array] | None = None
        self._basis, self._made = np.zeros((len(rest), 0)), dict[Rule, Array]()

    def free_regressors(self, fit: Fit) -> None:
        """From now on the fit's coefficients follow, so that a rule gets back what they took."""
        regression = fit.regression
        active = regression.columns.active
        white = regression.columns.whitened(self._model, False)
        pull = 1 / np.sqrt(regression.prior[regression.group_of[active]])
        precision = white.gram.copy(order="F")
        np.fill_diagonal(precision, precision.diagonal() * (1 + ROUNDING_RIDGE) + pull**2)
        self._regressors = white.values, inverse_root(precision), pull[:, None]
        rest = np.append(self._rest, -pull * regression.coefficients[active, 0])
        self._rest = self._first = self._unexplained(rest[:, None])[:, 0]
        self._basis, self._made = np.zeros((len(rest), 0)), {}

    def candidates(self, taken: Sequence[Rule]) -> dict[Rule, float]:
        scores = self._model.scores(self._rest[: self._n]).noise
        found = self._screen.promising(scores, self._variances)
        found |= {day: _NEXT_DAY for rule in taken for day in _beside(rule)}
        return {rule: cost for rule, cost in found.items() if rule not in taken}

    def passing(self, costs: dict[Rule, float], share: float = 1.0) -> dict[Rule, float]:
        """Those that predict unseen years, each with what it explains less its cost."""
        if not costs:
            return {}
        rules, n = list(costs), self._n
        columns = self._columns(rules)
        products, squares = (
            np.add.reduceat(columns[:n] * other, self._years)
            for other in (self._rest[:n, None], columns[:n])
        )
        explained = (self._rest @ columns) ** 2 / ((columns**2).sum(axis=0) + 1e-9) / 2
        merits = {}
        for i, rule in enumerate(rules):
            if explained[i] < share * (costs[rule] + _MARGIN):
                continue
            on = self._screen.column(rule) * self._model.observed
            seen = (np.add.reduceat(on, self._years) > 0) & (squares[:, i] > 1e-6)
            if seen.any():
                seen &= squares[:, i] >= _FAINT * np.median(squares[seen, i])
            times = on.sum() / rule.length
            if min(seen.sum(), round(times)) < _FEWEST_YEARS:
                continue
            unrest = self._unrest(on, columns[:, i])
            gains = _gains(products[seen, i] / unrest, squares[seen, i] / unrest)
            least = _WORTH_A_FIT * n
            if self._basis.size:
                least = min(least, _SMALLEST**2 * times)
            large = 2 * explained[i] >= share**2 * least
            steady = (gains > 0).sum() >= max(_BORNE_OUT * len(gains), _FEWEST_YEARS)
            if large and steady and gains.sum() >= share * (costs[rule] + _MARGIN):
                merits[rule] = explained[i] - costs[rule] - _PER_DAY_OFF * abs(rule.offset)
        return merits

    def _unrest(self, on: Array, column: Array) -> float:
        """The variance that a rule leaves around its days. Among shocks, one always fits."""
        left = self._rest - column * (self._rest @ column) / (column @ column)
        so_far = np.pad(on > 0, (self._reach + 1, self._reach)).cumsum()
        near = so_far[-self._n :] > so_far[: self._n]
        return max(float(np.mean(left[: self._n][near & self._model.observed] ** 2)), 1.0)

    def split(self, rule: Rule) -> list[Rule]:
        """A run, or its single days if they clearly differ."""
        if rule.length == 1 or not self._by_day:
            return [rule]
        splits = ([_day_of(rule, step, last) for step in range(rule.length)] for last in (28, 31))
        return max(
            ([rule], *splits),
            key=lambda rules: _explained(self._columns(rules), self._rest) - _OWN_SIZE * len(rules),
        )

    def take(self, rule: Rule) -> None:
        column = self._columns([rule])
        column /= np.linalg.norm(column) + 1e-9
        self._rest = self._rest - column[:, 0] * (self._rest @ column)
        self._basis = np.hstack((self._basis, column))

    def needed(self, taken: list[Rule]) -> list[Rule]:
        """Without those that later ones have made needless."""
        taken = list(taken)
        while taken:
            columns = np.array([self._made[rule] for rule in taken]).T
            covariance = np.linalg.inv(columns.T @ columns + 1e-6 * np.eye(len(taken)))
            losses = (covariance @ (self._first @ columns)) ** 2 / covariance.diagonal() / 2
            if losses.min() >= _NEXT_DAY + _MARGIN:
                break
            del taken[losses.argmin()]
        return taken

    def _columns(self, rules: Sequence[Rule]) -> Array:
        if new := [rule for rule in rules if rule not in self._made]:
            plain = np.array(list(map(self._screen.column, new)), np.float32).T
            white = np.pad(self._model.whiten(plain), ((0, len(self._rest) - self._n), (0, 0)))
            self._made |= zip(new, self._unexplained(white).T, strict=True)
        columns = np.array([self._made[rule] for rule in rules], dtype=float).T
        return columns - self._basis @ (self._basis.T @ columns)

    def _unexplained(self, columns: Array) -> Array:
        if self._regressors is None:
            return columns
        (white, root, pull), n = self._regressors, self._n
        moments = white.T @ columns[:n].astype(np.float32) + pull * columns[n:]
        sizes = root @ (root.T @ moments.astype(np.float32))
        return columns - np.vstack((white @ sizes, pull * sizes))


def _gains(products: Array, squares: Array) -> Array:
    """What each year gains from the size that the others give."""
    sizes, count = products / squares, len(products)
    others = np.tile(sizes, (count, 1))[~np.eye(count, dtype=bool)].reshape(count, -1)
    errors = (sizes - np.median(others, axis=1)) ** 2 * squares
    return np.asarray((_TAILS + 1) / 2 * np.log((_TAILS + sizes**2 * squares) / (_TAILS + errors)))


def _explained(columns: Array, rest: Array) -> float:
    return float(np.sum((columns @ np.linalg.lstsq(columns, rest)[0]) ** 2) / 2)


def _day_of(rule: Rule, step: int, last: int = 28) -> Rule:
    """The day so many after the rule's first. Up to the `last` date it is named by its own."""
    anchor, offset = rule.anchor, rule.offset + step
    if isinstance(anchor, MonthDay) and not anchor.move:
        day = anchor.day + offset
        if day * anchor.day > 0 and abs(day) <= last:
            return Rule(replace(anchor, day=day))
    return Rule(anchor, offset)


def _beside(rule: Rule) -> Iterator[Rule]:
    """After the 28th comes either the next day, or the 29th if there is one."""
    steps = (-2, -1, rule.length, rule.length + 1)
    return (_day_of(rule, step, last) for step in steps for last in (28, 31))
