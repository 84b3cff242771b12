"""Sets the published example up on a running server, as an ERP would."""

import datetime
import uuid

from tests.support import example


def day(offset=0):
    return (datetime.date.today() + datetime.timedelta(days=offset)).isoformat()


def start_example(api, *, measured=True, **changes):
    tag = uuid.uuid4().hex[:8]
    customer = api.post("customers/", {"name": f"Example Works {tag}", "address": "5 Sample Road\nExampleton"})
    instrument = api.post("instruments/", {**example.GAUGE, "customer": customer["id"], "serial_number": f"AG-{tag}"})
    standards = {}
    for role, (details, values) in example.STANDARDS.items():
        standard = api.post("standards/", {**details, "kind": "pressure-standard", "serial_number": f"{role}-{tag}"})
        certificate = {"issuer": "Example Institute", "number": f"C-{role}", "values": values}
        dates = {"calibrated_on": day(-30), "valid_until": day(300)}
        api.post("standard-calibrations/", {"standard": standard["id"], **certificate, **dates})
        standards[role] = [standard["id"]]
    run = {
        "instrument": instrument["id"],
        "procedure": api.one("procedures/?search=P-01")["id"],
        "received_on": day(-2),
        "inspection": "passed",
        "technician": api.one("users/?search=technician")["id"] if api.username == "erp" else None,
        "standards": standards,
        "setup": {"conditions": example.CONDITIONS, "checks": example.CHECKS},
        "points": [{"values": values} for values in example.points(measured=measured)],
    }
    return api.post("runs/", {**run, **changes})
