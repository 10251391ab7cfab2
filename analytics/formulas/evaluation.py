"""Working out an expression. A gap, or a division by zero, gives a gap."""

import operator
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from analytics.errors import DeseasonError
from analytics.formulas import denton, functions
from analytics.formulas.meeting import met
from analytics.formulas.operand import Operand
from analytics.formulas.syntax import Arithmetic, Call, Node, parse
from analytics.series import formats
from analytics.series.temporal import How

_SIGNS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_OF_ONE = {
    f.__name__: f for f in (functions.lag, functions.mean, functions.growth, functions.rebase)
}
_OF_TWO = {"splice": functions.splice, "benchmark": denton.benchmark}


def evaluate(expression: str, inputs: Mapping[str, Operand]) -> tuple[Operand, tuple[str, ...]]:
    """The result from its first value to its last, and what must be said of it."""
    notes: list[str] = []
    with np.errstate(all="ignore"):
        found = _value(parse(expression), inputs, notes)
    if found.frequency is None:
        raise DeseasonError("The formula has only annual inputs. Name a faster indicator too.")
    if (known := found.values.dropna()).empty:
        raise DeseasonError(
            "The formula has no value: its inputs share no complete period, or it always divides "
            "by zero. Check their dates and the expression."
        )
    unit, found = (
        found.frequency.unit,
        found.on(found.values.loc[known.index[0] : known.index[-1]].index),
    )
    if gaps := int((found.values.isna() & ~found.closed).sum()):
        notes.append(
            f"The formula has no value in {formats.count(gaps, unit)}, for a gap in "
            "an input or a division by zero. Adjusted figures there are marked as estimates."
        )
    return found, tuple(dict.fromkeys(notes))


def _value(node: Node, inputs: Mapping[str, Operand], notes: list[str]) -> Operand:
    if isinstance(node, str):
        return inputs[node]
    if isinstance(node, Call):
        first, *others = (_value(each, inputs, notes) for each in node.arguments)
        if others:
            return _OF_TWO[node.function](first, others[0], notes)
        return _OF_ONE[node.function](first, node.setting)
    # All terms meet first, so that the order in which they are written changes nothing.
    terms = list(dict.fromkeys(_terms(node)))
    operands = met([_value(term, inputs, notes) for term in terms], notes)
    values, how = _arithmetic(node, dict(zip(terms, operands, strict=True)))
    closed = reduce(operator.or_, (each.closed for each in operands))
    title = formats.listing(list(dict.fromkeys(each.title for each in operands)))
    return replace(operands[0], title=title, values=values, closed=closed, how=how or "mean")


def _terms(node: Node) -> Iterator[Node]:
    if isinstance(node, Arithmetic):
        yield from _terms(node.left)
        yield from _terms(node.right)
    elif not isinstance(node, float):
        yield node


def _arithmetic(node: Node, terms: Mapping[Node, Operand]) -> tuple[pd.Series, How | None]:
    """With how the result adds up in time: a flow stays one, unless a flow divides it."""
    if isinstance(node, float):
        return pd.Series(node, next(iter(terms.values())).dates), None
    if not isinstance(node, Arithmetic):
        return terms[node].values, terms[node].how
    (left, first), (right, second) = (_arithmetic(n, terms) for n in (node.left, node.right))
    values = _SIGNS[node.sign](left, right)
    how: How | None = first or second
    if node.sign == "/" and second == "sum":
        how = "mean"
    elif first and second and first != second:
        how = "sum" if node.sign in "*/" and "sum" in (first, second) else "mean"
    return values.where(np.isfinite(values)), how
