"""Asking the server what a browser would, without one."""

import json


def drawing(url):
    """The body of the one callback that draws pages."""
    return {
        "output": "window.children",
        "outputs": {"id": "window", "property": "children"},
        "inputs": [{"id": "address", "property": "data", "value": {"url": url}}],
        "changedPropIds": ["address.data"],
    }


def draw(client, url, root="/", **request):
    return client.post(f"{root}_dash-update-component", json=drawing(url), **request)


def drawn_whole(client, url):
    """A page of many indicators reads them over several drawings, on a slow machine."""
    while "data-again" in (reply := draw(client, url)).text:
        pass
    return reply


def text_of(component):
    """All that a tree of components says, or the reply of a callback."""
    if hasattr(component, "get_json"):
        component = json.loads(component.get_data())["response"]["window"]["children"]
    if isinstance(component, dict):
        return text_of(component["props"].get("children"))
    if isinstance(component, list | tuple):
        return "".join(map(text_of, component))
    return "" if component is None else str(component)
