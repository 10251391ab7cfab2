"""The text of a spec file as a tree, and a tree as text."""

import re
import textwrap
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from analytics.errors import DeseasonError

# Words, quoted texts with their quotes, brackets and commas.
Value = tuple[str, ...]
# The arguments of each spec, such as tree["x11"]["mode"].
Tree = dict[str, dict[str, Value]]

# Enough for 50 regressors over 65 years.
LONGEST = 1_000_000
# The program refuses lines of more than 132 characters.
_WIDTH, _LONGEST_WORD = 100, 64
_TOKEN = re.compile(
    r"""(?P<skip>[\s\x1a]+|\#.*)|(?P<text>"[^"\n]*"|'[^'\n]*')|(?P<mark>[{}(),=])"""
    r"|(?P<word>[\w.+\-/@$%]+|\[[\d\s,]*\])|(?P<stray>.)",
    re.ASCII,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse(text: str) -> Tree:
    """Names and words come out in small letters."""
    if len(text) > LONGEST:
        raise DeseasonError("The spec file is too long. Check that it is one.")
    tokens = list(_tokens(text))[::-1]
    tree: Tree = {}
    while tokens[-1].kind != "end":
        name = _name(tokens, "the name of a spec, such as x11", tree, "{")
        arguments = tree[name] = {}
        while tokens[-1].text != "}":
            key = _name(tokens, f"an argument of {name} or its closing }}", arguments, "=")
            arguments[key] = _value(tokens, key == "model")
        tokens.pop()
    return tree


def written(tree: Tree) -> str:
    lines = []
    for name, arguments in tree.items():
        lines.append(f"{name}{{")
        for key, value in arguments.items():
            # A quoted text must stay on its line, and keep its own brackets.
            quoted = any(map(is_text, value))
            line = f"{key} = {' '.join(value)}"
            line = (
                line if quoted else line.replace("( ", "(").replace(" )", ")").replace(") (", ")(")
            )
            lines += [f"  {line}"] if quoted else _wrapped(line)
        lines.append("}")
    return "\n".join(lines) + "\n"


def items(value: Value) -> list[str]:
    """Without quotes. A place that commas leave open is an empty text."""
    inner = value[1:-1] if value[:1] == ("(",) else value
    found, before = [], ","
    for token in inner:
        if token != "," or before == ",":
            found.append("" if token == "," else token[1:-1] if is_text(token) else token)
        before = token
    return found + [""] * (inner[-1:] == (",",))


def one(arguments: dict[str, Value], key: str, default: str = "") -> str:
    return next(iter(items(arguments.get(key, ()))), default)


def listed(words: Iterable[str]) -> Value:
    return ("(", *words, ")")


def is_text(token: str) -> bool:
    return token[0] in "\"'"


def _wrapped(line: str) -> list[str]:
    return textwrap.wrap(
        line, _WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
    )


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        kind, word = str(match.lastgroup), match[0]
        if kind == "word":
            word = re.sub(r"\s+", ",", re.sub(r"\s*([\[\],])\s*", r"\1", word.lower()))
        if kind == "stray" or (kind == "word" and len(word) > _LONGEST_WORD):
            wanted = "a closing quote" if word in "\"'" else "a word or a number"
            raise _expected(wanted, _Token(kind, word, line))
        if kind != "skip":
            yield _Token(kind, word, line)
        line += match[0].count("\n")
    yield _Token("end", "", line)


def _name(tokens: list[_Token], wanted: str, taken: Iterable[str], then: str) -> str:
    if (token := tokens.pop()).kind != "word":
        raise _expected(wanted, token)
    if (mark := tokens.pop()).text != then:
        raise _expected(f"{then} after {token.text}", mark)
    if token.text in taken:
        raise DeseasonError(f"Line {token.line} gives {token.text} a second time. Keep one.")
    return token.text


def _value(tokens: list[_Token], is_model: bool) -> Value:
    value: list[str] = []
    if tokens[-1].text != "(":
        _take(tokens, value, "a value")
        if tokens[-1].text.startswith("[") and value[0][0].isalpha():
            _take(tokens, value, "a value")
    while tokens[-1].text == "(" and (is_model or not value):
        value.append(tokens.pop().text)
        while tokens[-1].text != ")":
            if tokens[-1].text == ",":
                value.append(tokens.pop().text)
            else:
                _take(tokens, value, "a value or a closing )")
        value.append(tokens.pop().text)
        if is_model and tokens[-1].text.isdigit():
            value.append(tokens.pop().text)
    return tuple(value)


def _take(tokens: list[_Token], value: list[str], wanted: str) -> None:
    if (token := tokens.pop()).kind not in ("word", "text"):
        raise _expected(wanted, token)
    # The 8 of easter[8] belongs to its word, and the lags of (0 1 [1,3]) stand alone.
    named = token.text[0] == "[" and value and value[-1].isalnum() and value[-1][0].isalpha()
    value.append(value.pop() + token.text if named else token.text)


def _expected(wanted: str, token: _Token) -> DeseasonError:
    found = repr(token.text[:30]) if token.text else "the end of the file"
    return DeseasonError(f"Line {token.line} has {found} where {wanted} should be. Correct it.")
