import os
import subprocess
import sys
from pathlib import Path

from certificates.proof.verification import verify
from tests.support.processes import PASSWORD
from tests.support.remote import start_example

CLIENT = Path(__file__).parents[2] / "docs" / "integration" / "example_client.py"


def test_the_manuals_client_goes_from_an_order_to_its_pdf(served, tmp_path):
    technician, manager = served.api("technician"), served.api("manager")
    token = manager.post(
        "tokens/", {"name": "Example", "user": manager.one("users/?search=erp")["id"], "scopes": ["register"]}
    )
    options = {
        "env": {**os.environ, "LABSYS_TOKEN": token["token"]},
        "cwd": tmp_path,
        "stdout": subprocess.PIPE,
        "text": True,
    }
    command = [sys.executable, CLIENT, served.url]
    with subprocess.Popen(command, **options) as client:
        try:
            ordered = client.stdout.readline()
            gauge = technician.get("instruments/external/A-2001/")
            points = [
                {"values": {"nominal": str(bar), **{f"indication_{n}": str(bar) for n in range(1, 7)}}}
                for bar in range(0, 11, 2)
            ]
            standard = technician.one("standards/?search=RC-20")
            run = start_example(
                technician,
                instrument=gauge["id"],
                points=points,
                standards={"reference": [standard["id"]]},
            )
            run = technician.post(f"runs/{run['id']}/submit/")
            issued = manager.post(f"runs/{run['id']}/approve/", {"evaluation": run["evaluation"], "password": PASSWORD})
            assert f"Certificate {issued['number']}: pass." in client.communicate(timeout=120)[0]
        finally:
            client.kill()
    assert verify((tmp_path / "certificate.pdf").read_bytes()).manifest["number"] == issued["number"]
    assert subprocess.run(command, timeout=120, **options).stdout.startswith(ordered)
