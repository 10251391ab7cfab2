"""Running a tree, and what the program answers."""

import re
from dataclasses import dataclass

import numpy as np

from analytics.adjustment.methods import x13_program
from analytics.adjustment.methods.x13_program import Output
from analytics.errors import ModelError
from analytics.kernels.compiler import Array
from analytics.sources.x13.data import number
from analytics.sources.x13.syntax import Tree, listed, one, written

# The seasonal factors, the adjusted series, the trend, and the factors with the calendar's.
_CODES = {"x11": ("d10", "d11", "d12", "d16"), "seats": ("s10", "s11", "s12", "s16")}
_SAVED: dict[str, tuple[str, ...]] = {
    "regression": ("ao", "tc"),
    "force": ("saa", "rnd"),
    "estimate": ("rsd", "mdl"),
}
_MODELLED = {"regression", "arima", "automdl", "pickmdl", "outlier", "estimate", "seats"}
_LONGEST_MESSAGE = 400
# Two searches for the same parameters settle a little apart.
_SAME = 5e-5


@dataclass(frozen=True, eq=False)
class Run:
    """The program's answer to a tree. Factors run on over its forecasts."""

    tree: Tree
    output: Output
    seasonal: Array
    adjusted: Array
    trend: Array
    combined: Array

    @property
    def final(self) -> Array:
        """The adjusted series after any forcing and rounding."""
        tables = self.output.tables
        return tables.get("rnd", tables.get("saa", self.adjusted))[: len(self.adjusted)]

    def gives(self, adjusted: Array) -> bool:
        """Ratios are compared value by value, and differences against the series' level."""
        size = np.abs(adjusted).mean() if self.mode == "add" else np.abs(adjusted)
        return bool((np.abs(self.final - adjusted) <= _SAME * size).all())

    @property
    def mode(self) -> str:
        """X-11's word for it: `mult`, `add`, `logadd` or `pseudoadd`."""
        if "seats" in self.tree or one(self.tree.get("transform", {}), "function") == "auto":
            return "mult" if self.function == "log" else "add"
        return one(self.tree["x11"], "mode", "mult")

    @property
    def function(self) -> str:
        """The model's transform: `log`, `none` or another."""
        transform = self.tree.get("transform", {})
        if "power" in transform:
            return {0.0: "log", 1.0: "none"}.get(number(one(transform, "power")), "power")
        if (function := one(transform, "function", "none")) == "auto":
            return "none" if self.output.diagnostics["finmode"] == "additive" else "log"
        return function

    @property
    def warnings(self) -> list[str]:
        return [f"X-13 warns: {text}" for text in _messages("WARNING|NOTE", self.output.messages)]


def run(tree: Tree, n: int) -> Run:
    method = "seats" if "seats" in tree else "x11"
    asked = {name: dict(arguments) for name, arguments in tree.items()}
    if _MODELLED & tree.keys():
        asked.setdefault("estimate", {})
        asked.setdefault("regression", {})
    saved = _SAVED | {method: _CODES[method] + ("ase",) * (method == "seats")}
    for name in saved.keys() & asked.keys():
        asked[name]["save"] = listed(saved[name])
    asked[method]["appendfcst"] = ("yes",)
    tables = [code for codes in saved.values() for code in codes if code != "mdl"]
    try:
        output = x13_program.run(written(asked), tables)
    except x13_program.Refusal as error:
        said = " ".join(_messages("ERROR", error.said)[:2])
        raise ModelError(f"X-13 refused the spec file. Correct it or the data: {said}") from None
    seasonal, adjusted, trend, combined = (
        output.tables.get(c, np.zeros(0)) for c in _CODES[method]
    )
    if min(map(len, (seasonal, adjusted, trend, combined))) < n:
        said = " ".join(_messages("WARNING|NOTE", output.messages)[:2])
        raise ModelError(f"X-13 gave no seasonal adjustment. Try another model. {said}".strip())
    return Run(tree, output, seasonal, adjusted[:n], trend[:n], combined)


def _messages(kinds: str, said: str) -> list[str]:
    said = re.sub(r"\*\*Correct input.*", "", said)
    found = re.findall(rf"(?:{kinds}):(.*?)(?=\n\s*\n|ERROR:|WARNING:|NOTE:|\Z)", said, re.DOTALL)
    return list(dict.fromkeys(" ".join(text.split())[:_LONGEST_MESSAGE] for text in found))
