"""A served laboratory, its 11-point gauges, and the steps of their calibration."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tests.support.processes import PASSWORD, ROOT, Api, Server, eventually
from tests.support.remote import day

GAUGE = {"range": [0, 10], "accuracy_class": "0.6", "division": 0.05, "element": "bourdon"}
REFERENCE = {"range": [-1, 20], "drift": 0.001, "resolution": 0.0001}


@contextmanager
def embedded() -> Iterator[Server]:
    """`labsys serve` with the product's own settings, not yet started."""
    with tempfile.TemporaryDirectory(prefix="labsys-benchmark-") as folder:
        yield Server(Path(folder), PYTHONPATH=str(ROOT)).seeded()


def start_gauge(api: Api) -> int:
    """Eleven points and three cycles, which are 66 readings and 22 budgets."""
    tag = uuid.uuid4().hex[:8]
    alike = {"unit": "bar", "serial_number": tag}
    standard = api.post(
        "standards/", {"kind": "pressure-standard", "name": "Calibrator", "specification": REFERENCE, **alike}
    )
    certificate = {"issuer": "Example Institute", "number": tag, "values": {"uncertainty": 0.002, "k": 2}}
    dates = {"calibrated_on": day(-30), "valid_until": day(300)}
    api.post("standard-calibrations/", {"standard": standard["id"], **certificate, **dates})
    customer = api.one("customers/?search=Example Boiler")["id"]
    details = {"kind": "pressure-gauge", "name": "Test gauge", "specification": GAUGE, "customer": customer}
    run = {
        "instrument": api.post("instruments/", {**details, **alike})["id"],
        "received_on": day(-2),
        "inspection": "passed",
        "standards": {"reference": [standard["id"]]},
        "setup": {"method": {"sequence": "cg17-comprehensive"}, "conditions": {"temperature": [19.5, 21]}},
    }
    return api.post("runs/", run)["id"]


def readings_for(api: Api, run: int) -> list[dict[str, Any]]:
    """Series by series, as the API and the bench take them."""
    points = api.get(f"runs/{run}/points/")
    assert len(points) == 11
    return [
        {"point": point["id"], "column": f"indication_{series}", "value": f"{bar + (bar + series) % 3 / 100:.2f}"}
        for series in range(1, 7)
        for bar, point in enumerate(points)
    ]


def measured_gauge(api: Api) -> int:
    run = start_gauge(api)
    api.post(f"runs/{run}/readings/", {"readings": readings_for(api, run)})
    assert len(results_of(api, run)["result"]["points"]) == 22
    return run


def results_of(api: Api, run: int) -> dict[str, Any]:
    return eventually(lambda: (answer := api.get(f"runs/{run}/results/"))["status"] != "pending" and answer)


def submit(api: Api, run: int) -> dict[str, Any]:
    reasons = {finding["code"]: "Agreed with the customer." for finding in results_of(api, run)["findings"]}
    return api.post(f"runs/{run}/submit/", {"reasons": reasons})


def certify(manager: Api, submitted: dict[str, Any]) -> bytes:
    body = {"evaluation": submitted["evaluation"], "password": PASSWORD}
    return manager.file(manager.post(f"runs/{submitted['id']}/approve/", body)["pdf"])
