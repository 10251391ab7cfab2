"""Stage one: the regression and the states, fitted in turns to the single days or weeks.

The number of turns is fixed, which keeps the result a smooth function of the data.
"""

import numpy as np
from numpy.typing import NDArray

from analytics.adjustment.methods.structural import variances
from analytics.adjustment.methods.structural.columns import Columns
from analytics.adjustment.methods.structural.ridge import Ridge
from analytics.adjustment.methods.structural.shocks import Shocks
from analytics.adjustment.methods.structural.state_space import StateSpace
from analytics.kernels.compiler import Array

# The steps for the regressors' variances at the start; then, for each round, those for the
# states' and for the regressors'. More change the factors by less than their standard errors.
_FIRST_STEPS, _ROUNDS = 4, ((6, 3), (6, 1))
# With fewer regressors than this a round is cheap. Such a model, as of weekly data, also needs a
# third: a shock widens the prior of a regressor that stands alone, and takes long to undo.
_FEW_REGRESSORS, _SMALL_ROUNDS = 300, ((5, 3), (5, 2), (4, 1))
# Shocks are sought from this step on, once the variances are of the right order.
_FIRST_ROBUST_STEP = 2
# Periods: in a longer series no single one has much say in a variance.
_SHORT = 3000
# Periods that are judged against a fit without them; all of them would be slow.
_MOST_SUSPECTS = 400


class Fit:
    """The model fitted to the columns of `y`. Inside, each is divided by its `unit` of noise.

    `trusted` marks the periods that are never shocks, and `month` is about a month of periods.
    """

    def __init__(
        self,
        y: Array,
        unit: Array,
        columns: Columns,
        model: StateSpace,
        trusted: NDArray[np.bool_],
        month: int,
    ) -> None:
        self.model, self.unit, self._offset = model, unit, np.nanmedian(y / unit, axis=0)
        self.regression, self.shocks = Ridge(columns, model), Shocks(model, trusted)
        self._y = y = np.where(model.observed[:, None], y / unit - self._offset, 0.0)
        self._patterns: dict[int, dict[str, Array]] = {}
        self._has_suspects = y.shape[1] == 1 and len(columns.influential) > 0

        if self._has_suspects and model.n < _SHORT:
            # Before any variance is learnt: a shock would widen the prior that then explains it.
            self._regress(y, 0)
            self.shocks.mute_worst_left_out()
        self._regress(y, _FIRST_STEPS)
        rounds = _SMALL_ROUNDS if len(self.regression.group_of) < _FEW_REGRESSORS else _ROUNDS
        for done, (state_steps, regression_steps) in enumerate(rounds):
            self._load_amplitudes()
            residuals = self.regression.residuals(y)
            draws = self.regression.times(self.regression.draws(2))
            for step in range(state_steps):
                evidence = variances.learn(model, residuals, draws)
                if done + step >= _FIRST_ROBUST_STEP:
                    z2 = self.shocks.reweigh(evidence)
                    self.shocks.find_breaks(evidence, z2, month)
                    self.shocks.measure_volatility(z2, month)
                model.update()
            last = done == len(rounds) - 1
            self._regress(y - self._unload_amplitudes(residuals), regression_steps, last)
        self._load_amplitudes()
        self.residuals = self.regression.residuals(y)
        self.whitened = model.whiten(self.residuals)

    def parts(self) -> dict[str, Array]:
        """Each component of each series in its own units, with the horizon."""
        model, regression = self.model, self.regression
        names = {group.part for group in regression.groups} | {group.part for group in model.groups}
        parts = regression.parts(sorted(names))
        parts[model.groups[0].part] += self._offset
        for series, column in enumerate(self.whitened.T):
            for i, state in enumerate(model.states(column, len(model.loadings)).T):
                group = model.groups[model.group_of[i]]
                own = {} if group.amplitude_of else {group.part: model.loadings[:, i]}
                for part, loadings in self._patterns.get(i, own).items():
                    parts[part][:, series] += state * loadings
        return {name: values * self.unit for name, values in parts.items()}

    def error_variance(
        self, wanted: tuple[str, ...], count: int, but: Array | None = None
    ) -> Array:
        """That of the sum of these components, in units of noise, `but` for what these rows span.

        The states' share is exact; the coefficients' share is the mean of `count` seeded draws.
        """
        model, regression, n = self.model, self.regression, self.model.n
        signal = np.array([group.part in wanted for group in model.groups], float)[model.group_of]
        draws = regression.draws(count)
        inside = np.isin(regression.part_of, wanted)
        errors, total = np.hsplit(regression.times(np.hstack((draws * inside[:, None], draws))), 2)
        errors -= regression.columns.centre @ draws
        # An error in the coefficients is partly made up for by the states.
        loadings = model.loadings[:n] * signal
        for error, whitened in zip(errors.T, model.whiten(total).T, strict=True):
            error -= np.einsum("ti,ti->t", model.states(whitened, n), loadings)
        if but is not None and len(but):
            errors -= but.T @ np.linalg.lstsq(but @ but.T, but @ errors)[0]
        return model.signal_variance(signal) + (errors**2).mean(axis=1)

    @property
    def loglik(self) -> float:
        """The marginal log-likelihood of the first series in its units, given its first value."""
        precision = self.model.precision[self.model.observed][1:] / self.unit[0] ** 2
        misfit = self.whitened[:, 0] @ self.whitened[:, 0]
        fit = 0.5 * (np.log(precision / (2 * np.pi)).sum() - misfit)
        return float(fit + self.regression.log_occam_factor)

    def _regress(self, y: Array, steps: int, last: bool = False) -> None:
        regression = self.regression
        regression.solve(y, steps, last)
        if last or not self._has_suspects:
            return
        # A shock on a rare day goes either into that day's effect or into its residual, so the
        # days where these two add up to most are the ones to judge without their own data.
        absorbing = ((regression.part_of == "calendar") | regression.columns.rare)[:, None]
        rows, residuals = regression.columns.influential, regression.residuals(y)
        effect = regression.times(regression.coefficients * absorbing)[rows, 0]
        sizes = np.abs(effect) + np.abs(self.model.whiten(residuals)[rows, 0])
        suspects = rows[np.argsort(-sizes, kind="stable")[:_MOST_SUSPECTS]]
        self.shocks.leave_out(suspects, regression.score_errors(suspects), residuals)

    def _load_amplitudes(self) -> None:
        """A state that changes a pattern's size has that pattern, at unit size, as its loadings."""
        model = self.model
        fixed = self.regression.parts(sorted(set(self.regression.part_of.tolist())))
        for i, group in enumerate(model.groups):
            if patterns := {p: fixed[p][:, 0] for p in group.amplitude_of if p in fixed}:
                whole = np.sum(list(patterns.values()), axis=0)
                size = max(float(whole[: model.n].std()), 1.0)
                state = int(np.flatnonzero(model.group_of == i)[0])
                model.loadings[:, state] = whole / size
                self._patterns[state] = {part: values / size for part, values in patterns.items()}
        model.update()

    def _unload_amplitudes(self, residuals: Array) -> Array:
        """Take those states out of the filter, and return their swings around their means.

        Left in, they would explain each pattern by itself, and its coefficients would vanish.
        """
        model, n, amplitudes = self.model, self.model.n, list(self._patterns)
        if not amplitudes:
            return np.zeros((n, 1))
        sizes = model.states(model.whiten(residuals)[:, 0], n)[:, amplitudes]
        swings = (sizes - sizes[model.observed].mean(axis=0)) * model.loadings[:n, amplitudes]
        model.loadings[:, amplitudes] = 0.0
        model.update()
        return swings.sum(axis=1, keepdims=True)
