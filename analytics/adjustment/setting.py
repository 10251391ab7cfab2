"""What the declaration of a setting can say.

A field in `spec_fields.py` is annotated with a sentence, which is its line in the reference, and
with any of `Flag`, `Control`, `Parameter` and `IF_USED`. Its type and default give the rest.
"""

import datetime as dt
from collections.abc import Collection, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from analytics.series.frequency import Frequency

Shape = Literal["choice", "switch", "number", "date", "text", "list", "tuple", "table"]
# The rows of the settings panel.
Row = Literal["method", "kind", "values", "limits", "span", "outliers"]

# Left out of a spec file while it has its default, so that earlier releases can read the file.
IF_USED = object()


class Flag(NamedTuple):
    """`--help` lists flags by `place`, then as declared. A `repeated` one takes one item each."""

    help: str
    metavar: str | None = None
    name: str | None = None
    repeated: bool = False
    place: int = 50


class Control(NamedTuple):
    """A tick, menu or box, as the type asks. In its row it stands by `place`, then as declared.

    It is shown for its `frequencies`, and wherever the setting is in use. The label may hold the
    frequency's `{unit}`. `words` name the choices, `unset` is the choice that a result without a
    value stands for, and `hint` fills an empty box.
    """

    label: str
    row: Row = "method"
    words: Mapping[Any, str] = {}
    frequencies: Collection[Frequency] = tuple(Frequency)
    unset: Any = None
    hint: str = ""
    place: int = 50


class Parameter(NamedTuple):
    """The name in an address. A setting with a flag or a control has its own name by default."""

    name: str


class Setting(NamedTuple):
    """A declaration, read. `items` are the types within a list, a tuple or a table."""

    name: str
    default: Any
    meaning: str
    flag: Flag | None
    control: Control | None
    parameter: str | None
    if_used: bool
    shape: Shape
    choices: tuple[Any, ...]
    items: tuple[Any, ...]


_SHAPES: dict[Any, Shape] = {
    None: "choice",
    bool: "switch",
    int: "number",
    float: "number",
    dt.date: "date",
    dict: "table",
    tuple: "tuple",
}


def declared(name: str, field: FieldInfo) -> Setting:
    said = {type(each): each for each in field.metadata}
    if str not in said:
        raise TypeError(f"The setting {name} has no meaning. Annotate its type with a sentence.")
    flag, control = said.get(Flag), said.get(Control)
    parameter = said[Parameter].name if Parameter in said else name if flag or control else None
    types = _alternatives(field.annotation)
    choices = tuple(c for each in types if get_origin(each) is Literal for c in get_args(each))
    other = next((t for t in types if t is not NoneType and get_origin(t) is not Literal), None)
    items = get_args(other)
    shape = "list" if ... in items else _SHAPES.get(get_origin(other) or other, "text")
    if_used = IF_USED in field.metadata
    return Setting(
        name, field.default, said[str], flag, control, parameter, if_used, shape, choices, items
    )


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [each for part in get_args(annotation) for each in _alternatives(part)]
    return [annotation]
