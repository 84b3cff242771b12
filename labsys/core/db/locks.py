import zlib

from django.db import connection


def advisory_lock(name: str) -> None:
    """Takes the lock of this name until the transaction ends. SQLite needs none, having only one writer."""
    assert connection.in_atomic_block
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(f"labsys {name}".encode())])
