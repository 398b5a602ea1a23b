"""A loopback stand-in for Overpass and Nominatim, and a synthetic town in both of OpenStreetMap's forms."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import unquote_plus
from xml.sax.saxutils import quoteattr

HANG = "hang"
TOWN_EXTENT = "-45.001,-20.001,-44.99,-19.99"


class Reply(NamedTuple):
    body: bytes = b""
    status: int = 200
    headers: tuple = ()


class Request(NamedTuple):
    path: str
    headers: dict
    body: str


def json_reply(value):
    return Reply(json.dumps(value).encode())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.requests.append(Request(unquote_plus(self.path), dict(self.headers), unquote_plus(body)))
        replies = self.server.replies
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply == HANG:
            self.server.closing.wait(30)
            return
        self.send_response(reply.status)
        for name, value in {"Content-Length": len(reply.body), **dict(reply.headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply.body)

    do_POST = do_HEAD = do_GET  # noqa: N815

    def log_message(self, *arguments):
        pass


class Server(ThreadingHTTPServer):
    """Gives its `replies` in turn, and the last one from then on."""

    def __init__(self, *replies):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.replies, self.requests, self.closing = list(replies), [], threading.Event()
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *error):
        self.closing.set()
        self.shutdown()
        self.server_close()


def node(number):
    """Node 23 is in row 2 and column 3 of a grid with about 105 by 111 m between nodes."""
    row, column = divmod(abs(number), 10)
    return {"type": "node", "id": number, "lat": round(-20 + row / 1000, 7), "lon": round(-45 + column / 1000, 7)}


def elements(*ways):
    """The nodes and ways for pairs of node numbers and tags."""
    nodes = [node(number) for number in sorted({number for numbers, _ in ways for number in numbers})]
    return nodes + [
        {"type": "way", "id": n, "nodes": numbers, "tags": tags} for n, (numbers, tags) in enumerate(ways, 1)
    ]


def tagged(items, number, tags):
    """The items, with tags on one node."""
    return [{**item, "tags": tags} if (item["type"], item["id"]) == ("node", number) else item for item in items]


def restriction(source, via, target, tags, number=0):
    """From one way to another, through a node or a list of ways."""
    middle = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
    members = [("way", source, "from"), *middle, ("way", target, "to")]
    members = [dict(zip(("type", "ref", "role"), member)) for member in members]
    return {"type": "relation", "id": number + 1, "members": members, "tags": {"type": "restriction", **tags}}


def osm_xml(items):
    def text(item):
        place = ' lat="{lat}" lon="{lon}"'.format(**item) if item["type"] == "node" else ""
        parts = [
            *(f'<nd ref="{number}"/>' for number in item.get("nodes", ())),
            *('<member type="{type}" ref="{ref}" role="{role}"/>'.format(**one) for one in item.get("members", ())),
            *(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in item.get("tags", {}).items()),
        ]
        return f'<{item["type"]} id="{item["id"]}"{place}>{"".join(parts)}</{item["type"]}>'

    return f'<?xml version="1.0"?><osm version="0.6">{"".join(map(text, items))}</osm>'


TOWN = elements(
    ([11, 12, 13], {"highway": "residential", "oneway": "yes", "name": "Rua São João"}),
    ([21, 22, 23], {"highway": "primary", "maxspeed": "30 mph"}),
    ([11, 21], {"highway": "residential"}),
    ([12, 22, 32], {"highway": "footway", "footway": "sidewalk"}),
    ([13, 23], {"highway": "steps"}),
)
