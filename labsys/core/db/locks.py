import zlib

from django.db import connection


def advisory_lock(name: str) -> None:
    """Until the transaction ends, nobody else passes here with this name. SQLite has only one writer anyway."""
    assert connection.in_atomic_block
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [zlib.crc32(f"labsys {name}".encode())])
