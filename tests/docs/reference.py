"""Writes the lists of docs/reference.md from the code: `python -m tests.docs.reference`.

Each list stands between `<!--name-->` and `<!--end-->`. The meaning of a setting is written on
the page, and is kept.
"""

import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

import analytics
from dashboard.cli import COMMANDS, main
from dashboard.cli.options import adjust_options, source_options

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
UNEXPLAINED = "TO BE WRITTEN."
_LIST = re.compile(r"(?s)(<!--(commands|functions|settings)-->\n)(.*?)(<!--end-->)")
_SHARED = {"reading": source_options, "adjusting": adjust_options}


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _flags(command: click.Command) -> list[str]:
    options = (each for each in command.params if isinstance(each, click.Option))
    return [max(option.opts, key=len) for option in options]


def _summary(text: str | None) -> str:
    return " ".join((text or "").split("\n\n")[0].split())


def commands(_: str) -> Iterator[str]:
    shared = {
        name: _flags(click.command()(decorate(lambda: None))) for name, decorate in _SHARED.items()
    }
    for name, flags in shared.items():
        yield f"The flags for *{name}* are {_code(flags)}.\n"
    context = click.Context(main)
    for name in COMMANDS:
        command = main.get_command(context, name)
        assert command is not None
        own = _flags(command)
        groups = [group for group, flags in shared.items() if set(flags) <= set(own)]
        own = [flag for flag in own if not any(flag in shared[group] for group in groups)]
        usage = " ".join([name, *command.collect_usage_pieces(context)[1:]])
        flags = [f"*{group}*" for group in groups] + [f"`{flag}`" for flag in own]
        yield f"- **`{usage}`**: {_summary(command.help)} ({', '.join(flags)})"


def functions(_: str) -> Iterator[str]:
    public = {name: getattr(analytics, name) for name in analytics.__all__}
    for name, function in public.items():
        if not inspect.isclass(function):
            signature = inspect.signature(function)
            bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
            call = signature.replace(parameters=bare, return_annotation=signature.empty)
            returned = getattr(signature.return_annotation, "__name__", signature.return_annotation)
            yield f"- `{name}{call}` → `{returned}`"


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    if get_origin(annotation) in (tuple, dict):
        return []
    return [choice for part in get_args(annotation) for choice in _choices(part)]


def settings(before: str) -> Iterator[str]:
    meanings = dict(re.findall(r"(?m)^- `(\w+)`[^:]*: (.*)", before))
    for name, field in analytics.Spec.model_fields.items():
        choices = _choices(field.annotation)
        if field.default is None:
            values = ["unset", *choices] if choices else []
        elif isinstance(field.default, str | int):
            values = list(dict.fromkeys([str(field.default).lower(), *choices]))
        else:
            values = []
        brackets = f" ({'/'.join(values)})" if values else ""
        yield f"- `{name}`{brackets}: {meanings.get(name, UNEXPLAINED)}"


def generated(page: str) -> str:
    writers = {"commands": commands, "functions": functions, "settings": settings}
    return _LIST.sub(lambda m: m[1] + "\n".join(writers[m[2]](m[3])) + "\n" + m[4], page)


if __name__ == "__main__":
    PAGE.write_text(generated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
