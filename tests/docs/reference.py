"""Writes the lists of docs/reference.md from the code: `python -m tests.docs.reference`.

Each list stands between `<!--name-->` and `<!--end-->`.
"""

import inspect
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

import analytics
from analytics.adjustment.spec import SETTINGS
from dashboard.cli import COMMANDS, main
from dashboard.cli.options import adjust_options, source_options
from dashboard.settings import parameters, text_of

PAGE = Path(__file__).parents[2] / "docs" / "reference.md"
_LIST = re.compile(r"(?s)(<!--(commands|functions|settings|addresses)-->\n)(.*?)(<!--end-->)")
_SHARED = {"reading": source_options, "adjusting": adjust_options}


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _flags(command: click.Command) -> list[str]:
    options = (each for each in command.params if isinstance(each, click.Option))
    return [max(option.opts, key=len) for option in options]


def _summary(text: str | None) -> str:
    return " ".join((text or "").split("\n\n")[0].split())


def commands() -> Iterator[str]:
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


def functions() -> Iterator[str]:
    public = {name: getattr(analytics, name) for name in analytics.__all__}
    for name, function in public.items():
        if not inspect.isclass(function):
            signature = inspect.signature(function)
            bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
            call = signature.replace(parameters=bare, return_annotation=signature.empty)
            returned = getattr(signature.return_annotation, "__name__", signature.return_annotation)
            yield f"- `{name}{call}` → `{returned}`"


def settings() -> Iterator[str]:
    for name, setting in SETTINGS.items():
        values = list(map(text_of, setting.choices))
        if setting.default is None:
            values = ["unset", *values] if values else []
        elif isinstance(setting.default, str | int | float):
            values = list(dict.fromkeys([text_of(setting.default), *values]))
        brackets = f" ({'/'.join(values)})" if values else ""
        yield f"- `{name}`{brackets}: {setting.meaning}"


def addresses() -> Iterator[str]:
    names = (name for setting in SETTINGS.values() for name in parameters(setting))
    yield f"Pages and downloads take the settings {_code(names)}."


def generated(page: str) -> str:
    writers = {each.__name__: each for each in (commands, functions, settings, addresses)}
    return _LIST.sub(lambda m: m[1] + "\n".join(writers[m[2]]()) + "\n" + m[4], page)


if __name__ == "__main__":
    PAGE.write_text(generated(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
