"""The check that every request passes, whether for a page, a callback, an action or a download."""

import hashlib
import hmac
import os
import secrets
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from flask import Flask, Response, abort, current_app, g, redirect, request, session
from flask.sessions import SecureCookieSessionInterface
from werkzeug.wrappers import Response as Redirect

from analytics.errors import DeseasonError
from analytics.workspace.base.running import MEGABYTE, Request, limited_request
from analytics.workspace.facade import Workspace
from dashboard.hosting.configuration import Hosting, host_name, is_loopback
from dashboard.hosting.limits import Allowance
from dashboard.view import Visitor

VISITOR_COOKIE = "deseason_visitor"
# A little more than the reader takes, so that the reader's own message is the one seen.
LARGEST_UPLOAD = 110 * MEGABYTE
STATIC = ("/assets/", "/_dash-component-suites/")
_FORWARDING = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


class Gate:
    def __init__(self, server: Flask, hosting: Hosting, workspace: Workspace) -> None:
        self.hosting, self._workspace = hosting, workspace
        self._by_browser = Allowance(burst=120, per_second=10)
        # A whole office may come from one address, and 200 busy readers ask 170 times a second.
        self._by_address = Allowance(burst=1000, per_second=300)
        self._actions = Allowance(burst=30, per_second=0.5)
        self._guesses = Allowance(burst=5, per_second=1 / 30)
        server.extensions["gate"] = self
        if hosting.password:
            # A new password signs everybody out.
            server.secret_key = hmac.digest(
                _secret(workspace.folder), hosting.password.encode(), "sha256"
            )
        server.config.update(
            SESSION_COOKIE_NAME="deseason_editor",
            SESSION_COOKIE_PATH=hosting.root,
            SESSION_COOKIE_SAMESITE="Lax",
            PERMANENT_SESSION_LIFETIME=timedelta(hours=12),
        )
        server.session_interface = _Sessions()
        server.before_request(self._admit)
        server.after_request(self._remember)
        server.teardown_request(_forget_request)

    def knows(self, password: str) -> bool:
        """Whether this is the editors' password. Wrong guesses are rationed."""
        if not self._guesses.take(self._address()):
            abort(429, "Too many wrong passwords. Wait a minute.")
        right = self.hosting.password
        if not (right and hmac.compare_digest(password.encode(), right.encode())):
            return False
        self._guesses.give_back(self._address())
        return True

    def sign_in(self, name: str) -> None:
        """The store knows each sign-in, so that ending one also ends any copy of its cookie."""
        self.sign_out()
        session.update(editor=name, token=secrets.token_urlsafe(24))
        self._workspace.sign_in(session["token"])

    def sign_out(self) -> None:
        if "editor" in session:
            self._workspace.sign_out(session.get("token", ""))
            session.clear()

    def _signed_in(self) -> bool:
        # With a damaged store nobody is, and the page says what is wrong.
        with suppress(DeseasonError):
            return "token" in session and self._workspace.is_signed_in(session["token"])
        return False

    def is_secure(self) -> bool:
        return request.is_secure or self._forwarded("X-Forwarded-Proto") == "https"

    def _admit(self) -> Redirect | None:
        request.max_content_length = LARGEST_UPLOAD if _is_action() else MEGABYTE // 4
        self._check_host()
        if request.method not in ("GET", "HEAD"):
            self._check_origin()
        if request.path.startswith(STATIC) or request.path in ("/healthz", "/_favicon.ico"):
            return None
        g.token = request.cookies.get(VISITOR_COOKIE, "")
        if len(g.token) < 32:
            g.token = secrets.token_urlsafe(24)
        name, editor = self._identity()
        key = hashlib.sha256(g.token.encode()).hexdigest()[:32]
        reach = "office" if self.hosting.personal else "public"
        g.visitor = Visitor(key, editor, name or "", self._account(editor), reach)
        if not editor:
            self._ration(key)
            limited_request.set(Request(key))
        if self.hosting.private and name is None and request.path != "/sign-in":
            return self._ask_to_sign_in()
        return None

    def _check_host(self) -> None:
        """A page elsewhere can point its own name at this machine, but cannot hide that name."""
        name = host_name(request.host)
        if is_loopback(name) or name in self.hosting.hosts or request.path == "/healthz":
            return
        if self.hosting.personal or self.hosting.hosts:
            abort(403, "This server does not answer to that name. Add it to DESEASON_HOSTS.")

    def _check_origin(self) -> None:
        site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
        if site == "same-origin" or (site is None and origin is None):
            return
        own = {request.host.lower(), self._forwarded("X-Forwarded-Host").lower()} - {""}
        try:
            if site is None and urlsplit(origin or "").netloc.lower() in own:
                return
        except ValueError:
            pass
        abort(403, "This request came from another site's page, and was refused.")

    def _identity(self) -> tuple[str | None, bool]:
        """The name of somebody who is known, and whether they are an editor."""
        hosting = self.hosting
        if hosting.personal and not any(name in request.headers for name in _FORWARDING):
            return "", True
        trusted = hosting.user_header and hosting.trusts(request.remote_addr)
        user = request.headers.get(hosting.user_header, "").strip()[:100] if trusted else ""
        if user and (not hosting.editors or user.casefold() in hosting.editors):
            return user, True
        if hosting.password and self._signed_in():
            return user or session["editor"], True
        basic = request.authorization
        if hosting.password and not user and basic and self.knows(basic.password or ""):
            return (basic.username or "")[:100], True
        return user or None, False

    def _account(self, editor: bool) -> str:
        if not self.hosting.password:
            return ""
        return "sign-out" if self._signed_in() else "" if editor else "sign-in"

    def _ration(self, browser: str) -> None:
        address = self._address()
        allowed = self._by_browser.take(browser) and self._by_address.take(address)
        if not allowed or (_is_action() and not self._actions.take(address)):
            abort(429, "Too many requests. Wait a moment, and try again.")

    def _ask_to_sign_in(self) -> Redirect:
        if self.hosting.password and request.endpoint in ("feed.feed", "boards.download"):
            # A feed reader or a spreadsheet sends its password only when it is asked in this way.
            challenge = {"WWW-Authenticate": 'Basic realm="Deseason"'}
            return Response("This server is private.\n", 401, challenge, mimetype="text/plain")
        # The page to sign in on cannot be framed.
        page = (
            "text/html" in request.headers.get("Accept", "") and request.endpoint != "boards.embed"
        )
        if self.hosting.password and page:
            back = self.hosting.root + request.full_path.lstrip("/").removesuffix("?")
            return redirect(f"{self.hosting.root}sign-in?{urlencode({'next': back})}")
        abort(401, "This server is private. Sign in first.")

    def _forwarded(self, header: str) -> str:
        trusted = self.hosting.trusts(request.remote_addr)
        return request.headers.get(header, "").split(",")[0].strip() if trusted else ""

    def _address(self) -> str:
        """The client's: the last one in the chain that is not a proxy of ours."""
        chain = [hop.strip() for hop in request.headers.get("X-Forwarded-For", "").split(",")]
        address = request.remote_addr or ""
        while chain and chain[-1] and self.hosting.trusts(address):
            address = chain.pop()
        return address

    def _remember(self, response: Response) -> Response:
        if "token" in g and g.token != request.cookies.get(VISITOR_COOKIE):
            response.set_cookie(
                VISITOR_COOKIE,
                g.token,
                max_age=timedelta(days=365),
                path=self.hosting.root,
                secure=self.is_secure(),
                httponly=True,
                samesite="Lax",
            )
        return response


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return gate().is_secure()


def gate() -> Gate:
    return current_app.extensions["gate"]


def _forget_request(_: BaseException | None) -> None:
    limited_request.set(None)


def _is_action() -> bool:
    return request.path.startswith("/action/")


def _secret(folder: Path) -> bytes:
    """The key that signs cookies. Of web workers that start together, the first one's is kept."""
    path = folder / "secret.key"
    if not path.exists():
        draft = folder / f"secret.{secrets.token_hex(8)}"
        draft.touch(mode=0o600)
        try:
            draft.write_bytes(secrets.token_bytes(32))
            os.link(draft, path)
        except FileExistsError:
            pass
        finally:
            draft.unlink()
    return path.read_bytes()
