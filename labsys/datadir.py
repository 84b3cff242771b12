"""The data folder: the embedded database, and the secrets made at first start."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path


def default(*, demo: bool = False) -> Path:
    home = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return home / ("labsys-demo" if demo else "labsys")


def prepare() -> Path:
    folder = Path(os.environ.get("LABSYS_DATA_DIR") or default()).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file means that two processes starting together end up with one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            os.link(draft.name, path)
    return path.read_text().strip()
