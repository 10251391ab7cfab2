"""The grammar of dates: which digits of a shape such as `99 Jan 9999` are which field."""

import re
from functools import lru_cache
from typing import NamedTuple

from analytics.sources.files.eras import INITIALS
from analytics.sources.files.languages import vocabulary
from analytics.sources.wording import plain


class Digits(NamedTuple):
    """Bytes of the cell that hold a number."""

    start: int
    length: int


Form = dict[str, Digits | int]
# In characters: an interval between two times with their zones fits.
LONGEST_DATE = 80

# Tokens are y (four digits), n (one or two), B (a month's name), R (a Roman numeral), E (an era)
# and the markers of words.py.
# The fields a, b and c are day, month and year in an order that the column must show;
# `sub` is a month, quarter or week; `short` is a year of two digits; `last` ends a run of months.
_DATES = {
    "ynn": "year month day",
    "yMnn": "year - month day",
    "ynMn": "year month - day",
    "ynnn": "year month day hour",
    "nny": "a b year",
    "nnyn": "a b year hour",
    "nnn": "a b c",
    "nBy": "day month year",
    "nMny": "day - month year",
    # In Spanish and French, mar is also a Tuesday.
    "BnBy": "- day month year",
    "Bnny": "- a b year",
    "nRy": "day month year",
    "Bny": "month day year",
    "yBn": "year month day",
    "nBn": "day month short",
    "Bnn": "month day short",
    "By": "month year",
    "yB": "year month",
    "Bn": "month short",
    "nB": "short month",
    "yn": "year sub",
    "ny": "sub year",
    "yR": "year roman",
    "Ry": "roman year",
    "y": "year",
    "yJn": "year - -",
    "yy": "year next_year",
    "B": "month",
    "R": "roman",
    "BB": "month last",
    "yBB": "year month last",
    "yRR": "year month last",
    "RRy": "month last year",
    "BBy": "month last year",
    "ByBy": "month year last -",
    "BQy": "in_quarter - year",
    "yBQ": "year in_quarter -",
    # V for vecka, the Swedish week.
    "yRn": "year - week",
    "yWnn": "year - week weekday",
}
for _marker, _field in {"Q": "quarter", "W": "week", "M": "month", "K": "loose"}.items():
    for _number in "nR":
        for _tokens, _fields in (
            (_marker + _number, f"- {_field}"),
            (_number + _marker, f"{_field} -"),
        ):
            _DATES[_tokens] = _fields
            _DATES["y" + _tokens] = f"year {_fields}"
            _DATES[_tokens + "y"] = f"{_fields} year"
    _DATES[_marker + "nn"] = f"- {_field} short"
    _DATES["n" + _marker + "n"] = f"short - {_field}"

_CLOCK = re.compile(
    r"(?:T?(?P<hour>n):(?P<minute>n)(?::(?P<second>n)(?:\.[nyx])?)?"
    r"|(?<=n.n)T(?P<bare>n)(?P<bare_minute>n)?n?|(?<=ynn)T(?P<packed>n)(?P<packed_minute>n)?n?"
    r"|(?<=n\.n\.y)(?P<dotted>n)\.(?P<dotted_minute>n)(?:\.n)?|(?P<twelve>n)(?=A))"
    r"(?P<half>A)?(?P<zone>Z)?(?:(?P<sign>[-+])(?P<offset>n:?n|y|n)Z?$)?"
)
_NOTE = r"(?:\s*(?:\((?:[a-z]|9|prov\w*\.?)\)|\[[^\]]*\]|[*†¹²³⁴]+)|\s+(?:[9a-z]9?[)/]|/[a-z]9?))+$"


class _Token(NamedTuple):
    kind: str
    value: Digits | int


@lru_cache(maxsize=20_000)
def form_of(shape: str, locales: tuple[str, ...]) -> Form | None:
    """The fields of a date of this shape in these languages, or None where it is no date."""
    if len(shape) > LONGEST_DATE or re.fullmatch(r"[-+]?[9.,]+[eE][-+]?9+", shape):
        return None
    tokens = _tokens_of(shape, locales)
    signature = "".join(token.kind for token in tokens)
    if clock := _CLOCK.search(signature):
        time = _clock(clock, tokens)
        before, after = tokens[: clock.start()], tokens[clock.end() :]
        if after and after[0].kind in "~-/":
            after = []
        if before and after:
            # As in Mon Jan 5 13:00 2020.
            before += after
        date = _date(before or after) if before or after else {}
        return None if date is None else date | time
    # An interval is dated by its start.
    cuts = [i for i, kind in enumerate(signature) if kind == "~" or 2 * i + 1 == len(tokens) > 10]
    for end in (len(tokens), *cuts):
        date = _date(tokens[:end])
        if "th" in locales and date and "short" in date:
            return None  # The year 63 may be Buddhist or not.
        if date and (end == len(tokens) or len(date) >= 3):
            return date
    return None


def _tokens_of(shape: str, locales: tuple[str, ...]) -> list[_Token]:
    runs = iter(re.finditer(rb"9+", shape.encode()))
    text = re.sub(_NOTE, "", shape, flags=re.IGNORECASE)
    # Folding turns raised and wide digits into plain ones, which would upset the runs.
    text = plain(re.sub(r"[⁹₉９]", "?", text))
    text = re.sub(r"\b([ap])\.m\.?", r"\1m", re.sub(r"(?<=9)h(?=99$)", ":", text))
    text = re.sub(r"\([^()9]+ [^()9]+\)", "", text)
    # The two hours that clocks repeat in autumn, told apart as 2A and 2B.
    text = re.sub(r"(?<=9)[ab](?=:99)", "", text)
    text = re.sub(r"^(?:w/[ec]|week (?:end|begin|commenc|start|of)\w*)", "", text)
    if re.match(r"[shr]99?[./]99?[./]99?$|(?:h99|r99?|h9(?=\.9$))\.99?$", text):
        text = INITIALS[text[0]] + text[1:]
    text = re.sub(r"(?<=9999)([tq])(?=i+v?$)", r"\1 ", text)
    meanings, pieces = vocabulary(locales)
    tokens: list[_Token] = []
    for word in pieces.findall(text):
        if word[0] == "9":
            run = next(runs, None)
            if run is None:
                return []
            tokens += _numbers(run.start(), len(word), tokens[-1].kind if tokens else "")
        elif word in meanings:
            tokens += (_Token(*token) for token in meanings[word])
        else:
            tokens.append(_Token("~" if word == "- " else word if word in ":+-/.~" else "?", 0))
    return tokens


def _numbers(start: int, length: int, previous: str) -> list[_Token]:
    if length == 8 and previous != ".":
        return [_Token("y", Digits(start, 4)), *_numbers(start + 4, 4, "T")]
    if previous == "T" and length in (4, 6):
        return [_Token("n", Digits(start + i, 2)) for i in range(0, length, 2)]
    return [_Token({1: "n", 2: "n", 4: "y"}.get(length, "x"), Digits(start, length))]


def _clock(clock: re.Match[str], tokens: list[_Token]) -> Form:
    form: Form = {}
    for group, matched in clock.groupdict().items():
        if matched and group not in ("sign", "offset"):
            name = "hour" if group in ("bare", "packed", "dotted", "twelve") else group
            form[name.rpartition("_")[2]] = tokens[clock.start(group)].value
    if clock["offset"]:
        numbers = [t.value for t in tokens[slice(*clock.span("offset"))] if t.kind != ":"]
        if clock["offset"] == "y" and isinstance(packed := numbers[0], Digits):
            numbers = [Digits(packed.start, 2), Digits(packed.start + 2, 2)]
        form |= dict(zip(("offset_hour", "offset_minute"), numbers, strict=False))
        form["offset_sign"] = -1 if clock["sign"] == "-" else 1
    return form


def _date(tokens: list[_Token]) -> Form | None:
    """A year that is counted within an era takes the place of a common one in the grammar."""
    signature = "".join(token.kind for token in tokens)
    counted = re.search(r"E[nx]|^[nx](?=Y)|^x(?=/n/n$|[MQ]n$)", signature)
    if counted is None:
        return _common_date([token for token in tokens if token.kind != "Y"])
    start, end = counted.span()
    # Where the common year is given too, it is enough.
    year = [] if "y" in signature else [_Token("y", tokens[end - 1].value)]
    form = _common_date([t for t in (*tokens[:start], *year, *tokens[end:]) if t.kind != "Y"])
    if form and year:
        form["era_year"] = form.pop("year")
        if tokens[start].kind == "E":
            form["era"] = tokens[start].value
    return form


def _common_date(tokens: list[_Token]) -> Form | None:
    signature = "".join(token.kind for token in tokens).rstrip(".")
    kept = [token for token in tokens if token.kind not in ":-~/."]
    key = "".join(token.kind for token in kept).replace("T", "Q")
    values = [token.value for token in kept]
    fields = _DATES.get(key)
    if re.fullmatch(r"(y/?)?nM?[-~]nM|(y/)?n[-~]n", signature):
        fields = "year month last" if key[0] == "y" else "month last"
        values = [token.value for token in kept if token.kind != "M"]
    elif signature == "n/n" and isinstance(values[1], Digits) and values[1].length == 2:
        fields = "month short"
    elif re.fullmatch(r"y\.?n/nQ?", signature):
        # The second quarter as 2020.2/4.
        fields = "year quarter -"
    elif key == "yRn" and signature != key:
        fields = "year month day"
    elif key == "nQn" and isinstance(values[0], Digits) and values[0].length == 1:
        fields = "quarter - short"
    if fields is None:
        return None
    form = {name: value for name, value in zip(fields.split(), values, strict=False) if name != "-"}
    return form | {"dotted": 1} if signature.startswith("n.n.") else form
