import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """An empty cache, and none of the user's settings."""
    monkeypatch.setenv("FFTFORGE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    for name in ("FFTFORGE_TOOLS", "FFTFORGE_PDK_DATA", "PDK_ROOT", "GITHUB_TOKEN"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "cache"


@pytest.fixture
def own_tools(tmp_path, monkeypatch):
    """Empties PATH. `own_tools(name, script)` then puts a program on it."""
    folder = tmp_path / "own bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder))

    def add(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
        return folder / name

    return add


class Server(ThreadingHTTPServer):
    """Serves `files` on loopback. It hangs up half-way through the next `cut_short` downloads."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.requests, self.cut_short, self.stall = {}, [], 0, None

    def add(self, path, contents):
        self.files[f"/{path}"] = contents
        return hashlib.sha256(contents).hexdigest()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.requests.append(self.path)
        if server.stall:
            server.stall.wait(30)
            return
        if self.path not in server.files:
            self.send_error(404)
            return
        contents = server.files[self.path]
        length = len(contents)
        # Before the headers: a client that wants no more may by then have set up the next request's fault.
        if server.cut_short and not self.path.endswith(".json"):
            server.cut_short -= 1
            contents = contents[: length // 2]
        self.send_response(200)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(contents)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()
