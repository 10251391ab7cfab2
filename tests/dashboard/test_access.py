import io
import ipaddress
import re

import pytest

from analytics.errors import DeseasonError
from analytics.workspace.facade import Workspace
from dashboard.app import create_app
from dashboard.hosting import limits
from dashboard.hosting.configuration import Hosting, is_loopback
from dashboard.pages import pages
from dashboard.routes import actions
from dashboard.view import Action, Outcome
from tests.dashboard.client import draw, text_of
from tests.workspace.samples import catalogue_in, weekly

PROXY = (ipaddress.ip_network("127.0.0.2"),)
VIA_PROXY = {"REMOTE_ADDR": "127.0.0.2"}


@pytest.fixture
def host(tmp_path, monkeypatch):
    """Makes clients of servers that have one more action for editors, which names its author."""
    known = actions._actions() | {"sign": Action(lambda view, _: Outcome(view.visitor.name))}
    monkeypatch.setattr(actions, "_actions", lambda: known)
    workspace = Workspace(catalogue_in(tmp_path))
    return lambda **hosting: create_app(workspace, Hosting(**hosting)).test_client()


def edit(client, **request):
    return client.post("/action/sign", **request)


def test_on_loopback_the_user_may_edit_but_other_sites_may_not(host):
    client = host()
    assert edit(client).status_code == 200
    assert edit(client, headers={"Origin": "http://localhost"}).status_code == 200
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site", "Origin": "http://localhost"},
        {"Host": "other.example", "Origin": "http://other.example"},
    ):
        assert edit(client, headers=headers).status_code == 403
        assert draw(client, "/", headers=headers).status_code == 403
    assert client.get("/download/rides.csv", headers={"Host": "other.example"}).status_code == 403


def test_a_proxy_put_before_a_personal_server_brings_no_editors(host):
    assert edit(host(), headers={"X-Forwarded-For": "127.0.0.9"}).status_code == 403


def test_visitors_read_and_are_refused_every_editors_action(host):
    client = host(personal=False, password="open sesame")
    assert "Station entries" in text_of(draw(client, "/series/rides"))
    guarded = [n for page in pages().values() for n, act in page.actions.items() if act.editor]
    # Each from its own address, since one reader's actions are rationed.
    for n, name in enumerate(["sign", *guarded], 1):
        origin = {"REMOTE_ADDR": f"127.0.1.{n}"}
        assert (
            client.post(f"/action/{name}?at=/series/rides", environ_base=origin).status_code == 403
        )


def test_readers_are_neither_offered_nor_shown_the_editors_pages(host):
    client = host(personal=False, password="open sesame")
    assert "Changes" not in text_of(draw(client, "/glossary"))
    for address in ("/changes", "/edit/rides", "/data/rides"):
        assert "This page is for editors" in text_of(draw(client, address))


def test_an_upload_is_reached_only_by_the_browser_that_sent_it(host):
    sender, other = (host(personal=False, password="pw") for _ in range(2))
    file = io.BytesIO(weekly(1).rename("Confidential").to_csv().encode())
    preview = sender.post("/action/upload", data={"file": (file, "a.csv")}).json["goto"]
    opened = sender.post("/action/open_upload", query_string={"at": preview}).json["goto"]
    id = opened.rpartition("/")[2]
    tabs = [f"/{path}/{id}" for path, page in pages().items() if page.applies]
    for address in [preview, "/upload", f"/compare?ids={id}", *tabs]:
        assert "Confidential" in draw(sender, address).text, address
        assert "Confidential" not in draw(other, address).text, address
    for path in (f"/download/{id}.csv", f"/download/shown/upload.csv?at={preview}"):
        assert sender.get(path).status_code == 200
        assert other.get(path).status_code in (400, 404)
    assert "Confidential" not in draw(sender, "/").text + sender.get("/api/series").text
    taken = other.post("/action/save_upload", query_string={"at": opened}, auth=("Ana", "pw"))
    assert "There is no indicator" in taken.json["error"]


def test_the_password_signs_in_on_every_web_worker_until_it_changes(host):
    client = host(personal=False, password="sésame")
    assert "not the editors" in client.post("/sign-in", data={"password": "wrong"}).text
    assert edit(client).status_code == 403
    signed = client.post("/sign-in?next=/series/rides", data={"name": "Ana", "password": "sésame"})
    assert signed.location == "/series/rides"
    cookie = client.get_cookie("deseason_editor")
    assert cookie.http_only
    for password, status in (("sésame", 200), ("changed", 403)):
        other = host(personal=False, password=password)
        other.set_cookie(cookie.key, cookie.value)
        assert edit(other).status_code == status
    assert edit(client).json["message"] == "Ana"
    client.post("/sign-out")
    assert edit(client).status_code == 403
    copier = host(personal=False, password="sésame")
    copier.set_cookie(cookie.key, cookie.value)
    assert edit(copier).status_code == 403


@pytest.mark.parametrize("target", ["//other.example", "http://other.example", "/\\other.example"])
def test_signing_in_never_leads_off_the_server(host, target):
    client = host(personal=False, password="pw")
    assert "name is empty" in client.post("/sign-in", data={"password": "pw", "name": " "}).text
    given = {"password": "pw", "name": "Ana"}
    signed = client.post("/sign-in", query_string={"next": target}, data=given)
    assert signed.location == "/"


def test_wrong_passwords_are_rationed(host):
    client = host(personal=False, password="pw")
    assert {edit(client, auth=("Ana", "pw")).status_code for _ in range(8)} == {200}
    codes = [edit(client, auth=("Ana", "guess")).status_code for _ in range(7)]
    assert (codes[0], codes[-1]) == (403, 429)


def test_the_users_header_counts_only_from_the_proxy_and_for_editors(host):
    client = host(personal=False, user_header="X-User", proxies=PROXY, editors=("ana",))
    assert edit(client, headers={"X-User": "Ana"}, environ_base=VIA_PROXY).json["message"] == "Ana"
    assert edit(client, headers={"X-User": "Ben"}, environ_base=VIA_PROXY).status_code == 403
    assert (
        edit(client, headers={"X-User": "Ana", "X-Forwarded-For": "127.0.0.2"}).status_code == 403
    )


def test_a_private_server_refuses_every_route_that_could_hold_data(host):
    client = host(personal=False, password="pw", private=True)
    public = re.compile(r"/(healthz|sign-in|assets/|_dash-component-suites/|_favicon)")
    for rule in client.application.url_map.iter_rules():
        if not public.match(rule.rule):
            path = re.sub(r"<[^>]+>", "rides", rule.rule)
            method = "GET" if "GET" in rule.methods else "POST"
            assert client.open(path, method=method).status_code == 401, path
    asked = client.get("/series/rides?by=month", headers={"Accept": "text/html"})
    assert asked.location == "/sign-in?next=%2Fseries%2Frides%3Fby%3Dmonth"
    assert client.get("/download/rides.csv", auth=("", "pw")).status_code == 200


def test_one_visitors_flood_is_limited_and_leaves_others_alone(host, monkeypatch):
    monkeypatch.setattr(limits, "monotonic", lambda: 0)
    client = host(personal=False)
    codes = [client.get("/api/pulse").status_code for _ in range(125)]
    assert (codes[100], codes[-1]) == (200, 429)
    assert client.application.test_client().get("/api/pulse").status_code == 200


@pytest.mark.parametrize(
    "path",
    [
        "/download/rides.csv.csv",
        "/download/..%2Fcatalogue.toml",
        "/download/catalogue.toml",
        "/assets/..%2Fpyproject.toml",
        "/download/shown/series.csv?at=/series/../rides.csv",
    ],
)
def test_no_file_is_reached_by_its_path(host, path):
    assert host().get(path).status_code == 404


def test_a_large_body_is_taken_only_by_actions(host):
    assert draw(host(), "/?" + "x" * 300_000).status_code == 413


def test_scripts_run_only_from_this_server(host):
    policy = host().get("/").headers["Content-Security-Policy"]
    assert re.search(r"script-src 'self'( 'sha256-[^']+')*;", policy)
    assert "default-src 'self'" in policy


@pytest.mark.parametrize(
    ("address", "variables", "personal"),
    [
        ("127.0.0.1", {}, True),
        ("::1", {}, True),
        ("0.0.0.0", {}, False),
        ("127.0.0.1", {"DESEASON_EDITOR_PASSWORD": "pw"}, False),
        ("localhost", {"DESEASON_TRUSTED_PROXIES": "127.0.0.1"}, False),
    ],
)
def test_only_a_plain_loopback_server_is_personal(monkeypatch, address, variables, personal):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert Hosting.from_environment(is_loopback(address)).personal is personal


@pytest.mark.parametrize(
    "name", ["USER_HEADER", "PRIVATE", "TRUSTED_PROXIES", "URL_PREFIX", "CACHE_MB"]
)
def test_a_setting_that_cannot_work_stops_the_start(monkeypatch, name):
    monkeypatch.setenv(f"DESEASON_{name}", "<x>")
    with pytest.raises(DeseasonError, match=f"DESEASON_{name}"):
        create_app(Workspace(), Hosting.from_environment(loopback=True))
