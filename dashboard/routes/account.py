"""Signing in and out. These are plain pages, so that a private server runs no callback for them."""

import logging
import re

from flask import Blueprint, abort, redirect, render_template_string, request
from werkzeug.wrappers import Response

from analytics.series.formats import printable
from dashboard.hosting.access import gate

log = logging.getLogger(__name__)
routes = Blueprint("account", __name__)

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="UTF-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ title }} · Deseason</title>
<link rel="icon" href="{{ root }}assets/icon.svg">
<link rel="stylesheet" href="{{ root }}assets/base.css">
<link rel="stylesheet" href="{{ root }}assets/components.css">
</head>
<body>
<header class="masthead"><div><a class="brand" href="{{ root }}">Deseason</a></div></header>
<main><form method="post" class="account-form">
<h1>{{ title }}</h1>
{% if asks %}
<p class="aside">{% if private %}On this server, reading needs the password too. {% endif -%}
Editors can save settings, fetch data and make releases.</p>
<label class="control"><span class="caption">Your name, for the record of changes</span>
<input name="name" value="{{ request.form.name }}" autocomplete="username" autofocus
required></label>
<label class="control"><span class="caption">Password</span>
<input name="password" type="password" autocomplete="current-password" required></label>
{% endif %}
{% if refusal %}<p class="refusal" role="alert">{{ refusal }}</p>{% endif %}
<button class="button primary">{{ title }}</button>
</form></main>
</body>
</html>"""


@routes.route("/sign-in", methods=["GET", "POST"])
def sign_in() -> Response | str:
    if not gate().hosting.password:
        abort(404, "This server has no password. Set DESEASON_EDITOR_PASSWORD to give it one.")
    if request.method != "POST":
        return _page("Sign in")
    if not gate().knows(request.form.get("password", "")):
        log.warning("A wrong password was tried.")
        return _page("Sign in", "That is not the editors' password. Try again.")
    if not (name := " ".join(printable(request.form.get("name", "")).split())[:100]):
        return _page("Sign in", "Your name is empty. Give it, so that colleagues see who did what.")
    gate().sign_in(name)
    return _back()


@routes.route("/sign-out", methods=["GET", "POST"])
def sign_out() -> Response | str:
    if request.method != "POST":
        return _page("Sign out", asks=False)
    gate().sign_out()
    return _back()


def _page(title: str, refusal: str = "", asks: bool = True) -> str:
    hosting = gate().hosting
    return render_template_string(
        _PAGE, title=title, refusal=refusal, asks=asks, root=hosting.root, private=hosting.private
    )


def _back() -> Response:
    """To the page that was asked for, if it is on this server."""
    root, wanted = gate().hosting.root, request.args.get("next", "")
    ours = re.fullmatch(re.escape(root) + r"(\w[^\\\x00-\x1f]*|\?[^\\\x00-\x1f]*)?", wanted)
    return redirect(wanted if ours else root, 303)
