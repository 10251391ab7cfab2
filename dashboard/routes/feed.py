"""The news as an Atom feed (RFC 4287)."""

import os
import uuid
from collections.abc import Collection
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, tostring

from flask import Blueprint, Response, current_app, request

from analytics.series.formats import printable
from analytics.workspace.monitor import digest, news
from analytics.workspace.monitor.overview import now
from dashboard.addresses import current_workspace
from dashboard.hosting.access import gate

_ENTRIES = 200
routes = Blueprint("feed", __name__)


@routes.get("/feed.atom")
def feed() -> Response:
    return feed_of("Deseason", current_app.config["ROOT"])


def feed_of(title: str, page: str, ids: Collection[str] | None = None) -> Response:
    """Of these indicators, or of all. `page` is the address on this server that it tells of."""
    workspace = current_workspace()
    home = f"http{'s' * gate().is_secure()}://{request.host}{current_app.config['ROOT']}"
    home = digest.dashboard_address(workspace) if os.environ.get("DESEASON_URL") else home
    news.gather(workspace)
    items = news.items(workspace, most=_ENTRIES if ids is None else -1)
    items = [i for i in items if ids is None or i.path.partition("/")[2] in ids][:_ENTRIES]
    own = home + request.full_path.lstrip("/").removesuffix("?")
    root = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    updated = items[0].at if items else now()
    link = home + page.removeprefix(current_app.config["ROOT"])
    _fill(root, link, title=title, id=own, updated=updated.isoformat())
    SubElement(root, "link", rel="self", href=own)
    SubElement(SubElement(root, "author"), "name").text = "Deseason"
    for item in items:
        # The same whatever address the server has, so that a reader never shows an item twice.
        id = uuid.uuid5(uuid.NAMESPACE_OID, f"{item.id} {item.at}").urn
        entry, at = SubElement(root, "entry"), item.at.isoformat()
        _fill(
            entry, home + quote(item.path), title=item.title, id=id, updated=at, summary=item.text
        )
        SubElement(entry, "category", term=item.kind)
    content = tostring(root, "utf-8", xml_declaration=True)
    return Response(content, content_type="application/atom+xml; charset=utf-8")


def _fill(element: Element, link: str, **texts: str) -> None:
    for name, text in texts.items():
        SubElement(element, name).text = printable(text)
    SubElement(element, "link", href=link)
