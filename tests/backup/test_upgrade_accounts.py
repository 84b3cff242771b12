"""An earlier database with usernames that differ only in case, and a disabled person who still has a token."""

import lzma
import sqlite3
from contextlib import closing

from tests.support import kept
from tests.support.processes import Server
from tests.support.visitor import Visitor

TOKEN = """
    INSERT INTO core_token (user_id, created_by_id, name, sha256, ending, created_at)
    SELECT id, id, 'earlier', username, 'abcd', created_at FROM core_user WHERE username IN ('erp', 'manager')
"""
STANDING = """
    SELECT username, session_generation, link_generation, revoked_at IS NOT NULL
    FROM core_user JOIN core_token ON user_id = core_user.id WHERE core_token.name = 'earlier' ORDER BY username
"""


def test_twins_still_sign_in_and_only_the_disabled_lose_their_access(tmp_path):
    database = tmp_path / "data" / "labsys.sqlite3"
    database.parent.mkdir()
    database.write_bytes(lzma.decompress((kept.FOLDER / "first-migrations.sqlite3.xz").read_bytes()))
    with closing(sqlite3.connect(database)) as opened, opened:
        opened.execute("UPDATE core_user SET username = 'Manager', name = 'The twin' WHERE username = 'technician'")
        opened.execute("UPDATE core_user SET is_active = false WHERE username = 'erp'")
        opened.execute(TOKEN)
    with Server(tmp_path) as server:
        pages = [Visitor(server.url, name).get("/account/").text for name in ("manager", "Manager")]
    assert ["The twin" in page for page in pages] == [False, True]
    with closing(sqlite3.connect(database)) as opened:
        assert opened.execute(STANDING).fetchall() == [("erp", 1, 1, True), ("manager", 0, 0, False)]
