"""`labsys serve`: migrates the database, and runs the embedded web server."""

import argparse
import os
import re
import secrets
import signal
import sys
from typing import Any

from labsys import datadir
from labsys.cli import BadInput
from labsys.cli.startup import exclusive, first_admin_notice, secure_the_register, start_django, use_demo_folder

EVERY_ADDRESS = ("0.0.0.0", "::")
PDF_LIBRARIES = "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--demo", action="store_true", help="serve a demo laboratory, from a data folder of its own")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")


def run(options: argparse.Namespace) -> None:
    if not 0 < options.port < 65536:
        raise BadInput("--port: give a number from 1 to 65535")
    options.host = options.host.removeprefix("[").removesuffix("]")
    if not re.fullmatch(r"[\w.*-]+|[\da-fA-F]*:[\da-fA-F]*:[\da-fA-F:.]*(%\w+)?", options.host):
        raise BadInput("--host: give a name or an address alone, such as 127.0.0.1")
    use_demo_folder(options)
    named = f"[{options.host}]" if ":" in options.host else options.host
    hosts = "*" if options.host in EVERY_ADDRESS else f"localhost,127.0.0.1,[::1],{named}"
    os.environ.setdefault("LABSYS_ALLOWED_HOSTS", hosts)
    address = f"http://{'localhost' if options.host in EVERY_ADDRESS else named}:{options.port}"
    os.environ["LABSYS_PUBLIC_URL"] = os.environ.get("LABSYS_PUBLIC_URL", "").strip() or address
    try:
        folder = datadir.prepare()
        lock = exclusive(folder)
    except OSError as error:
        raise BadInput(f"LABSYS_DATA_DIR: {error}") from error
    with lock:
        start_django(migrate=True)
        from django.conf import settings

        from labsys.embedded import start_workers

        greeting = _open_demo() if options.demo else None
        seal = secure_the_register()
        server = _listen(options.host, options.port)
        if not settings.REDIS_URL:
            start_workers()
        _warn_without_pdf_libraries()
        print(f"labsys is serving {address}/ with its data in {folder}", flush=True)
        print(seal, flush=True)
        print(greeting or first_admin_notice(settings.PUBLIC_URL) or "Press Ctrl+C to stop.", flush=True)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        server.run()


def _listen(host: str, port: int) -> Any:
    from django.conf import settings
    from waitress import create_server

    from labsys import oversize
    from labsys.wsgi import application

    oversize.install()
    try:
        # Twice the upload limit, so that an upload just over it is refused in words, by the form.
        return create_server(
            application,
            host=host,
            port=port,
            threads=8,
            max_request_body_size=2 * settings.MAX_UPLOAD_BYTES,
            clear_untrusted_proxy_headers=not settings.PROXIES,
        )
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot listen on {host}, port {port}: {error}. Choose another --host or --port.") from error


def _open_demo() -> str:
    from labsys import demo
    from labsys.core.errors import Refusal

    password = os.environ.get("LABSYS_DEMO_PASSWORD") or secrets.token_urlsafe(9)
    print("Opening the demo laboratory. The first time, filling it takes a while.", flush=True)
    try:
        demo.prepare(password)
    except Refusal as refusal:
        raise BadInput(f"--demo: {refusal}") from refusal
    return f"Sign in as technician, manager, admin or customer. Password: {password}"


def _warn_without_pdf_libraries() -> None:
    from ctypes.util import find_library

    if not find_library("pangoft2-1.0"):
        print(f"Certificates need Pango, which seems to be missing. On Debian: {PDF_LIBRARIES}", file=sys.stderr)
