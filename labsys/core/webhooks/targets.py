"""Which addresses a webhook may lead to, and one POST to one of them."""

import http.client
import ipaddress
import socket
import ssl
import threading
from contextlib import closing, suppress
from typing import NamedTuple
from urllib.parse import SplitResult, urlsplit

from django.conf import settings
from django.utils.translation import gettext_lazy as _

SECONDS = 15
ERRORS = {
    "malformed": _("Give a whole address that starts with https:// or http://, without a password or spaces."),
    "private": _("The address is on a private network. The operator can allow that with LABSYS_WEBHOOKS_PRIVATE."),
    "reserved": _("The address is reserved, and cannot be a webhook's."),
    "unknown-host": _("The host name is not known."),
    "tls": _("The secure connection failed. The receiver's certificate may not be trusted."),
    "timeout": _("There was no answer in time."),
    "connection": _("The connection was refused or broke off."),
    "secret": _("The signing secret cannot be read. Make a new one."),
}
# IPv6 ranges that carry an IPv4 address which a gateway would reach on our behalf.
TRANSLATED = [ipaddress.ip_network(each) for each in ("64:ff9b::/96", "64:ff9b:1::/48", "2002::/16", "2001::/32")]


class Unreachable(Exception):
    """Raised when a receiver cannot or may not be reached. `key` is one of ERRORS."""

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.key = key


class Reply(NamedTuple):
    status: int
    retry_after: str


def parsed(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        raise Unreachable("malformed") from None
    if not (sound and url.isascii() and url.isprintable() and " " not in url):
        raise Unreachable("malformed")
    return parts


def check_address(text: str) -> None:
    """Refuses an IP address that a webhook may not lead to. Raises ValueError for a name."""
    address = ipaddress.ip_address(text)
    address = getattr(address, "ipv4_mapped", None) or address
    translated = any(address in network for network in TRANSLATED)
    odd = address.is_link_local or address.is_multicast or address.is_unspecified or translated
    if odd or (address.is_reserved and not address.is_loopback):
        raise Unreachable("reserved")
    if not address.is_global and not settings.WEBHOOKS_PRIVATE:
        raise Unreachable("private")


def check(url: str) -> None:
    """Checks a URL as far as can be done without the network. A name is judged each time that it is looked up."""
    host = parsed(url).hostname or ""
    with suppress(ValueError):
        check_address("127.0.0.1" if host == "localhost" else host)


def post(url: str, headers: dict[str, str], body: bytes) -> Reply:
    """Posts to the very address that was checked, with no proxy and following no redirect."""
    parts = parsed(url)
    secure, host = parts.scheme == "https", parts.hostname or ""
    port = parts.port or (443 if secure else 80)
    late = threading.Event()
    try:
        with _connect(_addresses(host, port), port) as plain, plain.dup() as handle:
            # A socket's timeout is for each read, so a receiver could drip its answer for ever.
            timer = threading.Timer(SECONDS, _cut, [handle, late])
            timer.daemon = True
            timer.start()
            try:
                with closing(http.client.HTTPConnection(host, port)) as connection:
                    connection.sock = _secured(plain, host) if secure else plain
                    target = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
                    connection.request("POST", target, body, {**headers, "Host": parts.netloc})
                    with connection.getresponse() as response:
                        return Reply(response.status, response.headers.get("Retry-After", ""))
            finally:
                timer.cancel()
    except (OSError, http.client.HTTPException) as error:
        if late.is_set() or isinstance(error, TimeoutError):
            raise Unreachable("timeout") from None
        raise Unreachable("tls" if isinstance(error, ssl.SSLError) else "connection") from None


def _addresses(host: str, port: int) -> list[str]:
    try:
        found = [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
    except (OSError, UnicodeError):
        raise Unreachable("unknown-host") from None
    for address in found:
        check_address(address)
    return found


def _connect(addresses: list[str], port: int) -> socket.socket:
    for address in addresses[:-1][:2]:
        with suppress(OSError):
            return socket.create_connection((address, port), SECONDS)
    return socket.create_connection((addresses[-1], port), SECONDS)


def _secured(plain: socket.socket, host: str) -> socket.socket:
    return ssl.create_default_context().wrap_socket(plain, server_hostname=host)


def _cut(handle: socket.socket, late: threading.Event) -> None:
    late.set()
    with suppress(OSError):
        handle.shutdown(socket.SHUT_RDWR)
