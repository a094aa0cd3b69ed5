"""Snapshots from servers of our own, on loopback."""

import gzip
import threading
import traceback
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from dayweave import DayweaveError, InputError
from dayweave.realtime import snapshot
from dayweave.realtime.fetching import load
from snapshots import packed, update

FEED = packed(update("day", delay=60))
KEY = "s3cr3t"
MEGABYTE = bytes(2**20)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.keys.append(self.headers["X-Key"] or self.headers["Authorization"])
        path, _, query = self.path[1:].partition("?")
        with suppress(ConnectionError):
            getattr(self, path)(query)

    def answer(self, body=b"", status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def feed(self, query):
        self.answer(FEED)

    def zipped(self, query):
        self.answer(gzip.compress(gzip.compress(FEED)), Content_Encoding="gzip")

    def moved(self, query):
        self.answer(status=302, Location=query)

    def circle(self, query):
        self.moved(self.path)

    def refused(self, query):
        self.answer(f"{KEY} is wrong".encode(), status=401)

    def broken(self, query):
        self.answer(status=503)

    def page(self, query):
        self.answer(f"<p>{KEY}</p>".encode())

    def short(self, query):
        self.answer(FEED, Content_Length=len(FEED) + 50)

    def endless(self, query):
        self.answer()
        while not self.server.is_done.is_set():
            self.wfile.write(MEGABYTE)

    def swelling(self, query):
        self.answer(gzip.compress(2 * MEGABYTE), Content_Encoding="gzip")

    def dripping(self, query):
        self.answer()
        self.drip()

    def dripping_headers(self, query):
        self.wfile.write(b"HTTP/1.0 200 OK\r\nX-Slow: ")
        self.drip()

    def drip(self):
        while not self.server.is_done.wait(0.02):
            self.wfile.write(b"a")

    def log_message(self, *arguments):
        pass


@pytest.fixture
def serve(monkeypatch):
    """Starts a server, which notes the `keys` that it is sent."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("DAYWEAVE_REALTIME_HEADER", raising=False)
    servers = []

    def start():
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.keys = []
        server.is_done = threading.Event()
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.is_done.set()
        server.shutdown()
        server.server_close()


def test_files_and_addresses_give_each_snapshot_once(serve, tmp_path):
    (tmp_path / "feed.pb.gz").write_bytes(gzip.compress(FEED))
    address = serve().address
    assert load([tmp_path / "feed.pb.gz", f"{address}/feed", f"{address}/zipped"], None) == [FEED]


def test_the_header_is_given_or_in_the_environment(serve, monkeypatch):
    server = serve()
    monkeypatch.setenv("DAYWEAVE_REALTIME_HEADER", "X-Key: usual")
    for headers in (None, "X-Key: a:b", ["Other: 1", "x-key:c"], {"Authorization": "Bearer d"}):
        load(f"{server.address}/feed", headers)
    assert server.keys == ["usual", "a:b", "c", "Bearer d"]


def test_a_key_follows_a_redirect_only_on_the_same_server(serve):
    one = serve()
    other = serve()
    away = f"{other.address}/moved?/feed"
    assert load(f"{one.address}/moved?/moved?{away}", {"X-Key": KEY}) == [FEED]
    assert (one.keys, other.keys) == ([KEY, KEY], [None, None])
    load(f"{one.address}/moved?{away}".replace("//", f"//me:{KEY}@", 1), None)
    assert one.keys[-1].startswith("Basic") and not any(other.keys)


def failure(source, headers):
    """The error, whose whole traceback must not hold the key."""
    with pytest.raises(DayweaveError) as caught:
        load(source, headers)
    assert KEY not in "".join(traceback.format_exception(caught.value))
    return caught.value


@pytest.mark.parametrize(
    ("path", "kind", "words"),
    [
        ("refused", InputError, "HTTP 401; give its key"),
        ("broken", DayweaveError, "HTTP 503"),
        ("page", InputError, "a web page"),
        ("short", DayweaveError, "the connection failed"),
        ("circle", DayweaveError, "redirects over 5 times"),
        ("moved?file:///feed.pb", InputError, "not an http or https address"),
        ("endless", InputError, "over the limit of 1 MB"),
        ("swelling", InputError, "over the limit of 1 MB"),
        ("dripping", DayweaveError, "timed out after 0.3 s"),
        ("dripping_headers", DayweaveError, "timed out after 0.3 s"),
    ],
)
def test_servers_that_fail(serve, monkeypatch, path, kind, words):
    monkeypatch.setattr(snapshot, "MOST_MEGABYTES", 1)
    if "dripping" in path:
        monkeypatch.setenv("DAYWEAVE_REALTIME_TIMEOUT", "0.3")
    address = serve().address.replace("//", f"//me:{KEY}@")
    error = failure(f"{address}/{path}?key={KEY}", f"X-Key: {KEY}")
    assert type(error) is kind and words in str(error) and "from 127.0.0.1" in str(error)


def test_slips_in_an_address_or_a_header_do_not_show_the_key(serve):
    server = serve()
    host = server.address.removeprefix("http://")
    for source, header in (
        (f"ftp://me:{KEY}@{host}/feed", None),
        (f"http://{KEY}:pass/word@{host}/feed", None),
        (f"{host}/feed?key={KEY}", None),
        (f"{server.address}/feed", KEY),
        (f"{server.address}/feed", f"X-Key: {KEY}\nmore"),
        (f"{server.address}/feed", f"X-Key: {KEY}€"),
    ):
        assert isinstance(failure(source, header), InputError)
    assert not server.keys
