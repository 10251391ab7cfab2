"""Parsing an expression into a tree. Nothing in it is ever run as code.

sum     = product {("+" | "-") product}
product = factor {("*" | "/") factor}
factor  = "-" factor | number | id | "[" id "]" | function "(" arguments ")" | "(" sum ")"
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

import pandas as pd

from analytics.errors import DeseasonError

# Far more than anybody can check by eye, and far less than Python's stack holds.
LONGEST, DEEPEST = 500, 12
# What each function takes, and an example.
SIGNATURES = {
    "lag": (("series", "count"), "lag(sales, 1)"),
    "mean": (("series", "count"), "mean(sales, 3)"),
    "growth": (("series", "count"), "growth(sales, 12)"),
    "rebase": (("series", "date"), "rebase(sales, 2020)"),
    "splice": (("series", "series"), "splice(old, new)"),
    "benchmark": (("series", "series"), "benchmark(fast, official)"),
}
_BARE = r"[A-Za-z][A-Za-z0-9_.]*"
_NUMBER = r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?(?![A-Za-z_.\d])"
_DATE = r"""["']?\d{4}(-?Q[1-4]|-\d\d(-\d\d)?)?["']?(?=\s*\))"""
_SIGNS = str.maketrans("\u2212\u00d7\u00f7", "-*/")


@dataclass(frozen=True)
class Arithmetic:
    sign: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Call:
    """`setting` is its count or its date, if it takes one."""

    function: str
    arguments: tuple["Node", ...]
    setting: str = ""


# A text is the id of an indicator.
Node = float | str | Arithmetic | Call


@lru_cache(maxsize=1000)
def parse(expression: str) -> Node:
    if len(expression) > LONGEST:
        raise DeseasonError(
            f"The expression has more than {LONGEST} characters. Make a part of it a formula of "
            "its own."
        )
    reader = _Reader(expression.translate(_SIGNS).strip())
    tree = reader.sum(0)
    reader.need(r"\Z", "+, -, * or /")
    if not names_in(tree):
        raise DeseasonError("The expression names no indicator. Name one by its id.")
    return tree


def names_in(tree: Node) -> list[str]:
    return list(dict.fromkeys(_names(tree)))


def _names(node: Node) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, Arithmetic | Call):
        for each in node.arguments if isinstance(node, Call) else (node.left, node.right):
            yield from _names(each)


def spelt(id: str) -> str:
    """An id as an expression names it."""
    return id if re.fullmatch(_BARE, id) else f"[{id}]"


def renamed(expression: str, ids: Mapping[str, str]) -> str:
    """The same expression, with these ids in the place of the old ones."""
    reader = _Reader(text := expression.translate(_SIGNS).strip())
    reader.sum(0)
    for start, end, id in reversed(reader.named):
        text = text[:start] + spelt(ids.get(id, id)) + text[end:]
    return text


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0
        self.named: list[tuple[int, int, str]] = []

    def take(self, pattern: str) -> str | None:
        found = re.compile(rf"\s*({pattern})", re.ASCII).match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found[1] if found else None

    def need(self, pattern: str, wanted: str) -> str:
        if (found := self.take(pattern)) is None:
            rest = self.text[self.at :].strip()
            place = f"has “{rest[:20]}”" if rest else "ends"
            repair = "Write decimals like 1.5." if re.match(r",\d", rest) else "Correct it."
            raise DeseasonError(f"The expression {place} where it needs {wanted}. {repair}")
        return found

    def sum(self, depth: int) -> Node:
        return self.chain("[-+]", lambda: self.chain("[*/]", lambda: self.factor(depth)))

    def chain(self, signs: str, part: Callable[[], Node]) -> Node:
        node = part()
        while sign := self.take(signs):
            node = Arithmetic(sign, node, part())
        return node

    def factor(self, depth: int) -> Node:
        if depth > DEEPEST:
            raise DeseasonError(
                f"The expression is nested more than {DEEPEST} deep. Make a part of it a formula "
                "of its own."
            )
        if self.take("-"):
            return Arithmetic("*", -1.0, self.factor(depth + 1))
        if self.take(r"\("):
            node = self.sum(depth + 1)
            self.need(r"\)", "a closing bracket")
            return node
        if number := self.take(_NUMBER):
            return float(number)
        wanted = "a number or an id, which goes in [ ] if it has a hyphen or starts with a digit"
        word = self.need(rf"{_BARE}|\[[\w.-]+\]", wanted)
        if self.take(r"\("):
            return self.call(word, depth + 1)
        self.named.append((self.at - len(word), self.at, word.strip("[]")))
        return word.strip("[]")

    def call(self, function: str, depth: int) -> Call:
        if function not in SIGNATURES:
            raise DeseasonError(f"There is no function {function}. Use {', '.join(SIGNATURES)}.")
        (_, second), example = SIGNATURES[function]
        arguments, setting = [self.sum(depth)], ""
        self.need(",", f"a comma, as in {example}")
        if second == "series":
            arguments.append(self.sum(depth))
        elif second == "count":
            setting = self.need(r"[1-9]\d{0,4}\b(?!\.)", f"a whole number from 1, as in {example}")
        else:
            setting = self.need(_DATE, "a date such as 2020, 2020-Q1 or 2020-03").strip("\"'")
            try:
                pd.Period(setting)
            except ValueError:
                raise DeseasonError(f"{setting} is no date. Give one such as 2020-03.") from None
        self.need(r"\)", f"a closing bracket, as in {example}")
        if not all(map(names_in, arguments)):
            raise DeseasonError(f"{function} takes an indicator, not a number, as in {example}.")
        return Call(function, tuple(arguments), setting)
