"""The real wheels that `make wheels` downloads, and a synthetic package on a loopback index."""

import io
import os
import socket
import ssl
import subprocess
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from support import ROOT

WHEEL = "pebble-1.0-py3-none-any.whl"


def real_wheels():
    folder = Path(os.environ.get("TABULEIRO_TEST_WHEELS") or ROOT / "build" / "wheels")
    assert (folder / ".ready").exists(), "run `make wheels` first"
    return folder


def synthetic_wheel(name="pebble", scripts=(), version="1.0"):
    files = {
        f"{name}.py": "",
        f"{name}-{version}.dist-info/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n",
        f"{name}-{version}.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{name}-{version}.dist-info/RECORD": "",
        **{f"{name}-{version}.data/scripts/{script}": text for script, text in dict(scripts).items()},
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path, text in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100755 << 16
            archive.writestr(entry, text)
    return content.getvalue()


class _Index(BaseHTTPRequestHandler):
    """An index and a proxy in one. The server's `fault` is "", "cut" or "login"."""

    def do_GET(self):
        self.server.requests.append((self.path, self.headers.get("Proxy-Authorization")))
        name = self.path.rpartition("/")[2]
        if self.server.fault == "login":
            self.send_error(407)
            return
        body = self.server.files.get(name) or "".join(f'<a href="/{n}">{n}</a>' for n in self.server.files).encode()
        self.send_response(200)
        self.send_header("Content-Type", "application/octet-stream" if name else "text/html")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if name and self.server.fault == "cut" else body)

    def do_CONNECT(self):
        self.send_error(407)

    def log_message(self, *_):
        pass


def self_signed(folder):
    """A certificate for 127.0.0.1 that no system trusts. Its key is beside it."""
    file = folder / "certificate.pem"
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", folder / "key.pem"]
    extensions = ["-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=critical,CA:FALSE"]
    command = ["openssl", "req", "-x509", "-subj", "/CN=127.0.0.1", "-out", file, *key, *extensions]
    subprocess.run(command, check=True, capture_output=True)
    return file


@contextmanager
def loopback_index(certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), _Index) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_name("key.pem"))
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.files, server.fault, server.requests = {WHEEL: synthetic_wheel()}, "", []
        server.url = f"http://127.0.0.1:{server.server_port}/simple/"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def refusing_port():
    """A loopback port that is held, but where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]
