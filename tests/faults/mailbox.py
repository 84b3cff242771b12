"""Just enough of a mail server, on loopback."""

import threading
from contextlib import contextmanager
from socketserver import StreamRequestHandler, ThreadingTCPServer


class Handler(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                mail = b"".join(iter(lambda: self.rfile.readline() or b".\r\n", b".\r\n"))
                if self.server.hangs:
                    self.server.dropped.append(mail)
                    self.rfile.read()
                    return
                self.server.accepted.append(mail)
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


@contextmanager
def mailbox():
    """While it `hangs`, it never answers a mail, which is then `dropped` and not `accepted`."""
    with ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads, server.hangs, server.dropped, server.accepted = True, False, [], []
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
