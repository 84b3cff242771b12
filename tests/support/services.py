"""PostgreSQL as a process of its own, on loopback."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support.processes import Process, free_port, program

POSTGRESQL = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)


class PostgreSQL(Process):
    def ready(self):
        asked = [program("pg_isready", *POSTGRESQL), "--quiet", "--host", "127.0.0.1", "--port", str(self.port)]
        return subprocess.run(asked).returncode == 0

    def stop(self, signal=2):
        super().stop(signal)


@contextmanager
def postgresql(*, durable=True):
    """Gives the process, with its `url`. One that is not `durable` does not wait for the disk."""
    folder, port = Path(tempfile.mkdtemp(prefix="labsys-postgresql-")), free_port()
    initdb, postgres = program("initdb", *POSTGRESQL), program("postgres", *POSTGRESQL)
    options = {"cwd": folder}
    if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
        shutil.chown(folder, "postgres")
        options["user"] = "postgres"
    try:
        layout = ["--username=labsys", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
        subprocess.run([initdb, *layout, folder / "data"], check=True, capture_output=True, **options)
        command = [postgres, "-D", folder / "data", "-h", "127.0.0.1", "-p", str(port), "-k", folder]
        command += [] if durable else ["-c", "fsync=off", "-c", "full_page_writes=off"]
        with PostgreSQL(command, folder / "log", port=port, **options) as process:
            process.url = f"postgres://labsys@127.0.0.1:{port}/postgres"
            yield process
    finally:
        shutil.rmtree(folder)
