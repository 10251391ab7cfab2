"""The specs and arguments that the program knows, and what becomes of each here."""

import difflib
import re
from collections.abc import Iterable

from analytics.errors import DeseasonError
from analytics.sources.x13.syntax import Tree, Value, is_text, items, one, parse, written

# They reach the program.
_PASSED = {
    "series": "period modelspan decimals missingval type",
    "transform": "function power adjust adjustreg aicdiff constant data start mode type "
    "temppriortrend",
    "regression": "variables user usertype data start b aictest aicdiff pvaictest eastermeans "
    "noapply tcrate centeruser chi2test chi2testcv tlimit testalleaster trendtc",
    "arima": "model ar ma diff",
    "automdl": "maxdiff ub1 ub2 cancel maxorder diff balanced exactdiff hrinitial armalimit "
    "percentrse reducecv ljungboxlimit acceptdefault noautooutlier urfinal firstar checkmu mixed "
    "rejectfcst fcstlim seasonaloverdiff",
    "pickmdl": "mode qlim fcstlim bcstlim overdiff method outofsample identify",
    "estimate": "maxiter maxnliter tol nltol parms exact outofsample fix step k removeconstant",
    "outlier": "types method critical lsrun span tcrate criticalalpha defaultcritical almost",
    "forecast": "exclude maxlead probability maxback lognormal",
    "x11": "mode sigmalim seasonalma trendma extremeadj type trendic calendarsigma sigmavec "
    "x11easter taper keepholiday final sfshort excludefcst true7term shrink centerseasonal",
    "x11regression": "variables user usertype data start b aictest aicdiff sigma critical "
    "outliermethod outlierspan span tdprior prior umdata umstart centeruser eastermeans forcecal "
    "noapply reweight holidaynonlin almost defaultcritical",
    "seats": "noadmiss imean qmax epsphi xl rmod epsiv maxit hplan hpcycle statseas bias finite "
    "hptarget hprmls",
    "force": "type round target start lambda rho mode usefcst",
}
PASSED = {name: set(keys.split()) for name, keys in _PASSED.items()}
# They are used up in reading the data.
_READ = {
    "series": "data start span file format precision missingcode trimzero divpower yr2000 title "
    "name",
    "transform": "file format precision trimzero",
    "regression": "file format",
    "x11regression": "file format umfile umformat umprecision umtrimzero",
}
READ = {name: set(keys.split()) for name, keys in _READ.items()}
# They shape the program's printout or its files, and change no figure.
_OF_OUTPUT = {"print", "save", "savelog", "title", "name", "appendfcst", "appendbcst"}
_OF_OUTPUT |= {"saveprecision", "print1stpass", "out", "tabtables", "printphtrf", "umname"}
_OF_COMPOSITES = {"comptype", "compwt", "indforce"}
# The program's own checks, which change no figure either.
_CHECKS = {
    "check": "maxlag acflimit qtype qlimit",
    "identify": "diff sdiff maxlag",
    "spectrum": "start difference type series siglevel peakwidth maxar altfreq axis saveallfreq "
    "decibel localpeak startdiff showseasonalfreq tukey120 logqs qcheck robustsa",
    "slidingspans": "start cutseas cutchng cuttd outlier fixmdl length transparent fixreg "
    "additivesa numspans x11outlier fixx11reg",
    "history": "estimates sadjlags trendlags fstep start endtable fixmdl transparent refresh "
    "outlier outlierwin target fixreg x11outlier fixx11reg additivesa transformfcst",
    "metadata": "keys values",
}
_WORD = re.compile(r"[\w.+\-/]{1,64}(\[[\d,]*\])?", re.ASCII)


def check(tree: Tree) -> None:
    """Refuse a spec or an argument that is unknown, or that cannot be honoured."""
    if "composite" in tree:
        raise DeseasonError(
            "The spec composite cannot be run. Bring the spec files of the parts, and make a total "
            "of those indicators."
        )
    for name, arguments in tree.items():
        if name not in PASSED | _CHECKS:
            raise _unknown(f"spec {name}", name, PASSED | _CHECKS)
        known = {*PASSED.get(name, ()), *_OF_OUTPUT, *_OF_COMPOSITES}
        known |= {*READ.get(name, ()), *_CHECKS.get(name, "").split()}
        if name in ("estimate", "pickmdl") and "file" in arguments:
            raise DeseasonError(
                f"The file of models that {name} names cannot be used. Write the model into the "
                "spec arima, or use automdl."
            )
        for key in sorted(arguments.keys() - known):
            raise _unknown(f"argument {key} in {name}", key, known)
    if "identify" in tree and tree.keys().isdisjoint(("arima", "automdl", "pickmdl")):
        raise DeseasonError(
            "With identify and no model, the program's figures can be wrong. Take identify out, "
            "or add a model."
        )
    if ("x11" in tree) == ("seats" in tree) or one(tree.get("x11", {}), "type", "sa") != "sa":
        raise DeseasonError(
            "The spec file must ask for one seasonal adjustment. Give it either seats{}, or x11{} "
            "with no type but sa."
        )


def checked(text: str) -> str:
    """For the setting `x13`: a fresh text that names no file, and holds no series."""
    check(tree := parse(text))
    for name, arguments in tree.items():
        for key in sorted(arguments.keys() & READ.get(name, set()) - _OF_OUTPUT):
            raise DeseasonError(
                f"As a setting, an X-13 spec has no series and names no file. Take {key} out "
                f"of {name}, or give the spec file itself."
            )
        for data, start in (("data", "start"), ("umdata", "umstart")):
            if data in arguments and start not in arguments:
                raise DeseasonError(f"The {data} of {name} have no first date. Give {start} there.")
    for_program(tree)
    return written(tree)


def for_program(tree: Tree) -> Tree:
    """Only what decides the figures, and only as plain words."""
    return {
        name: {key: _words(key, value) for key, value in arguments.items() if key in PASSED[name]}
        for name, arguments in tree.items()
        if name in PASSED
    }


def not_honoured(tree: Tree) -> list[str]:
    """Notes that name all that `for_program` leaves out."""
    left = {key for name in tree.keys() & PASSED for key in tree[name].keys() - PASSED[name]}
    groups = (
        (tree.keys() & _CHECKS, "Deseason has its own diagnostics, so these specs are not run"),
        (left - _OF_COMPOSITES, "The program's printout is not kept, so these do nothing"),
        (left & _OF_COMPOSITES, "No composite is formed, so these do nothing"),
    )
    said = [f"{words}: {', '.join(sorted(names))}." for names, words in groups if names]
    return [
        " ".join(["Some of the spec file is left out, which changes no figure.", *said])
    ] * bool(said)


def _words(key: str, value: Value) -> Value:
    words = tuple(items((token,))[0].lower() if is_text(token) else token for token in value)
    for token, word in zip(value, words, strict=True):
        if is_text(token) and not _WORD.fullmatch(word):
            raise DeseasonError(f"{key} cannot be {word[:40]!r}. Give it plain words or numbers.")
    return words


def _unknown(what: str, word: str, known: Iterable[str]) -> DeseasonError:
    close = difflib.get_close_matches(word, sorted(known), 1)
    repair = f"Did you mean {close[0]}?" if close else "Correct it, or take it out."
    return DeseasonError(f"X-13 has no {what}. {repair}")
