"""The two kinds of term from which the model is built."""

from dataclasses import dataclass
from typing import Literal

from analytics.kernels.compiler import Array


@dataclass(frozen=True, eq=False)
class Regressors:
    """Rows of X whose coefficients share one prior variance.

    Attributes:
        part: The component that they belong to.
        variance: A first guess, for a series whose noise has variance 1.
        unshrunk: Whether the coefficients have no prior.
        provisional: Whether they leave the model once its variances are learnt.
        source: The term, holiday, step or outliers that they stand for, where that is reported.
        waves: Whether they are the `slow` or the `fine` harmonics of the year.
    """

    name: str
    part: str
    values: Array
    variance: float = 1.0
    unshrunk: bool = False
    provisional: bool = False
    source: object = None
    waves: Literal["slow", "fine"] | None = None


@dataclass(frozen=True, eq=False)
class States:
    """Elements of α that share one shock variance. The first two groups are level and slope.

    Attributes:
        part: The component that they belong to.
        variance: A first guess, for a series whose noise has variance 1.
        decay: The share of a state that lasts into the next period.
        loadings: Rows of Z, one a state; None for a single state that is added as it is.
        amplitude_of: The components whose size this one state changes; they are its loadings.
        may_break: Whether the group may jump.
        prior_weight: The evidence, in observations, needed for the group to drift at all.
    """

    name: str
    part: str
    variance: float
    decay: float = 1.0
    loadings: Array | None = None
    amplitude_of: tuple[str, ...] = ()
    may_break: bool = False
    prior_weight: float = 0.0

    @property
    def size(self) -> int:
        return 1 if self.loadings is None else len(self.loadings)

    @property
    def is_pattern(self) -> bool:
        return self.loadings is not None or bool(self.amplitude_of)
