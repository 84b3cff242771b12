"""From an order to its certificate's PDF, as an ERP would. It needs only Python.

    LABSYS_TOKEN=$(labsys token erp --demo) python example_client.py http://127.0.0.1:8000

It orders the calibration of one gauge, waits until the laboratory has issued the certificate, and saves it.
Run again, it makes no second order.
"""

import json
import os
import sys
import time
import uuid
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

SERVER, TOKEN = sys.argv[1].rstrip("/"), os.environ["LABSYS_TOKEN"]


def ask(method: str, path: str, body: Any = None) -> Any:
    """With one key for all its tries, a request that was carried out but not answered is safe to send again."""
    headers = {
        "Authorization": f"Bearer {TOKEN}",
        "Content-Type": "application/json",
        "Idempotency-Key": str(uuid.uuid4()),
    }
    request = Request(f"{SERVER}/api/v1/{path}", body and json.dumps(body).encode(), headers, method=method)
    for attempt in range(10):
        try:
            with urlopen(request, timeout=60) as answer:
                return json.load(answer) if answer.headers.get_content_subtype() == "json" else answer.read()
        except HTTPError as error:
            if error.code < 500 and "Retry-After" not in error.headers:
                sys.exit(f"{method} {path}: {json.load(error)['detail']}")
            time.sleep(int(error.headers.get("Retry-After", 2**attempt)))
        except OSError:
            time.sleep(2**attempt)
    sys.exit(f"{method} {path}: the server does not answer")


cursor = ask("GET", "changes/?page_size=1")["latest"]
customer = ask("PUT", "customers/external/C-1001/", {"name": "Example Works", "address": "5 Sample Road"})
gauge = {
    "customer": customer["id"],
    "kind": "pressure-gauge",
    "name": "Pressure gauge",
    "serial_number": "EX-2001",
    "unit": "bar",
    "specification": {"range": [0, 10], "accuracy_class": "1.6", "division": 0.1, "element": "bourdon"},
}
instrument = ask("PUT", "instruments/external/A-2001/", gauge)
terms = {"customer": customer["id"], "order_reference": "PO-3001", "items": [{"instrument": instrument["id"]}]}
order = ask("PUT", "orders/external/PO-3001/", terms)
print(f"Order {order['number']} is with the laboratory.", flush=True)

# A technician now calibrates the gauge, and a manager approves. The feed says when to look again.
while not order["items"][0]["certificate"]:
    page = ask("GET", f"changes/?after={cursor}")
    cursor = page["cursor"]
    if any(each["type"] == "order.updated" and each["data"]["id"] == order["id"] for each in page["results"]):
        order = ask("GET", f"orders/{order['id']}/")
    elif not page["next"]:
        time.sleep(1)

certificate = ask("GET", f"certificates/{order['items'][0]['certificate']}/")
Path("certificate.pdf").write_bytes(ask("GET", f"certificates/{certificate['id']}/pdf/"))
print(f"Certificate {certificate['number']}: {certificate['decision']}. Saved as certificate.pdf.")
