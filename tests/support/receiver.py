"""A webhook's receiver on loopback."""

import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.path, dict(self.headers), body))
        status = self.server.answers.pop(0) if self.server.answers else 204
        if status == "drip":
            with suppress(OSError):
                while not self.server.closing.wait(0.02):
                    self.wfile.write(b"H")
            return
        status, retry_after = status if isinstance(status, tuple) else (status, None)
        self.send_response(status)
        if retry_after is not None:
            self.send_header("Retry-After", retry_after)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *arguments):
        pass


@contextmanager
def receiver(tls=None):
    """It answers with its `answers` in turn, then with 204, and keeps what it `received`. A pair has a Retry-After."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.answers, server.closing = [], [], threading.Event()
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/hook?from=labsys"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
