"""A valid request for each API operation, from which the fuzzer starts.

An operation that is not listed is sent without a body, to each record of its list until one accepts it.
An example may first make the records that it needs. They are rolled back after its operation.
"""

import io
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from unittest import mock

from django.utils import timezone
from PIL import Image

from labsys import metrology
from labsys.core.models import Job
from labsys.demo import chamber, logs, piston
from labsys.demo.staff import days_ago
from tests.support import dcc, example, keys
from tests.support.lab import work
from tests.support.processes import PASSWORD
from tests.support.routes import RECORDS


@dataclass
class Example:
    """`path` and `query` are parameters. A file in the `body` is a pair of its name and its bytes."""

    body: Any = None
    path: dict = field(default_factory=dict)
    query: dict = field(default_factory=dict)


class Records:
    """The laboratory that the examples refer to, as a user with every staff role sees it over the API."""

    def __init__(self, lab, user):
        self.lab, self.user, self.api = lab, user, lab.api(user)
        lab.gauges = lab.change(lab.gauges, authorised=[*lab.gauges.authorised, user.pk])
        self.certificate = lab.approve(lab.submitted())
        self.standard, self.customer = lab.standards["reference"], lab.customers[0].pk
        work()
        for make in RECORDS.values():
            make(lab)
        # No worker is to send the webhook's messages, or to work through what the lines above have queued.
        Job.objects.filter(status=Job.Status.QUEUED).update(status=Job.Status.CANCELLED)
        self.submitted, self.draft = lab.submitted(), lab.run()

    def get(self, route):
        return self._json(self.api.get(f"/api/v1/{route}/"))

    def post(self, route, body=None, method="post"):
        form = "multipart" if has_file(body) else "json"
        return self._json(getattr(self.api, method)(f"/api/v1/{route}/", with_files(body), format=form))

    def finished(self, route, body=None):
        """The id of a new record, after its job has run."""
        made = self.post(route, body)
        work()
        return made["id"]

    @staticmethod
    def _json(response):
        assert response.status_code < 300, (response.request["PATH_INFO"], response.content)
        return response.json() if response.content else None


def merged(records, route, *twins):
    going, staying = (records.post(route, each)["id"] for each in twins)
    return Example({"into": staying, "reason": "Entered twice."}, {"id": going})


def has_file(body):
    return isinstance(body, dict) and isinstance(body.get("file"), tuple)


def with_files(body):
    """The body with its file opened, ready to send."""
    if not has_file(body):
        return body
    name, content = body["file"]
    opened = io.BytesIO(content)
    opened.name = name
    return {**body, "file": opened}


def on(record, body=None, **query):
    return Example(body, {"id": getattr(record, "pk", record)}, query)


def day(days):
    return str(days_ago(days))


def picture():
    Image.new("RGB", (4, 2)).save(drawn := io.BytesIO(), "PNG")
    return {"file": ("picture.png", drawn.getvalue())}


REASON = {"reason": "A good reason."}
PDF = {"file": ("document.pdf", b"%PDF-1.7\n%%EOF\n")}
CUSTOMER = {"name": "New Works", "address": "1 Sample Street"}
REGISTER = b"Customer;Address;Instrument;Kind;Serial number;Unit;Range\nNew;1 Way;Caliper;caliper;C-1;mm;0-150\n"
ANSWER = {"answer": "We are sorry."}
ANALYSIS = {"analysis": "A reading was mistyped.", "outcome": "upheld-work", "corrective_action": "Training."}


def uploaded(route, upload):
    def make(records):
        records.post(route, upload)
        return Example()

    return make


def uploaded_to(route, record_id, upload):
    def make(records):
        records.post(route.format(id=(pk := record_id(records))), upload)
        return on(pk)

    return make


def instrument(records):
    return {**example.GAUGE, "customer": records.customer, "serial_number": "new"}


def items(records):
    return {"items": [{"instrument": records.post("instruments", instrument(records))["id"]}]}


def order(records):
    return {"customer": records.customer, **items(records)}


def external(route, body):
    """The examples of a record that is known by another system's id."""
    path = {"external_id": "ERP-1"}

    def stored(records):
        records.post(f"{route}/external/ERP-1", body(records), "put")
        return Example(path=path)

    label = f"{route}/external/{{external_id}}"
    return {f"PUT {label}": lambda records: Example(body(records), path), f"GET {label}": stored}


def complaint(records):
    about = {"customer": records.customer, "certificate": records.certificate.pk}
    return {**about, "subject": "Wrong", "description": "A figure is wrong."}


def complaint_after(records, **steps):
    pk = records.post("complaints", complaint(records))["id"]
    for step, body in steps.items():
        records.post(f"complaints/{pk}/{step}", body)
    return pk


def draft_revision(records):
    return records.post(f"procedures/{records.lab.gauges.pk}/revise")["id"]


def described_revision(records):
    records.post(f"procedure-revisions/{(pk := draft_revision(records))}", {"changes": "Clearer."}, "patch")
    return on(pk)


def distribution(records):
    revision = records.get("procedure-revisions")["results"][0]["id"]
    return {"revision": revision, "recipient": records.lab.admin.pk}


def own_distribution(records):
    return on(records.post("procedure-distributions", {**distribution(records), "recipient": records.user.pk})["id"])


def impact_analysis(records):
    period = {"first_day": day(9), "last_day": day(0)}
    return {"standard": records.standard.pk, **period, "found": {"uncertainty": 0.01}, **REASON}


def analysed(records, body=None):
    return on(records.finished("impact-analyses", impact_analysis(records)), body)


def amendments(records):
    return {"certificates": [records.certificate.pk], **REASON}


def recheck_with_a_discrepancy(records):
    with mock.patch("labsys.metrology.recomputation.evaluate", lambda sheet: metrology.evaluate({**sheet, "cmc": 0.9})):
        return on(records.finished("rechecks"), amendments(records))


def queued_job(records):
    records.post("rechecks")
    return on(max(job["id"] for job in records.api.get("/api/v1/jobs/?status=queued").json()["results"]))


def cancelled_job(records):
    job = queued_job(records)
    records.post(f"jobs/{job.path['id']}/cancel")
    return job


def with_second_factor(records):
    return on(records.lab.change(records.lab.technician, second_factor_since=timezone.now()), REASON)


def piston_gauge(records):
    details = {"name": "Piston gauge", "serial_number": "PB", "unit": "kPa", "specification": piston.SPECIFICATION}
    return records.lab.standard(piston.CERTIFIED, kind="piston-gauge", **details).pk


def piston_question(records):
    room = {"temperature": 20, "humidity": 45, "air_pressure_hpa": 1000, "piston_temperature": 20, "gravity": 9.81}
    return Example({"standard": piston_gauge(records), "conditions": room, "wanted": 200})


def piston_run(records):
    piston.fill(records.lab)
    return on(max(run["id"] for run in records.get("runs")["results"]), nominal="4")


def logger_file(records):
    chamber.equip(records.lab)
    procedure = next(each for each in records.get("procedures")["results"] if each["kind"] == "chamber")
    records.post(f"procedures/{procedure['id']}/authorise", {"user": records.user.pk, "authorised": True})
    return {"run": chamber.start_run(records.lab, "CC-1").pk, "file": ("log.csv", logs.export(days_ago(1)))}


def logged(records, body=None):
    records.finished("logger-files", upload := logger_file(records))
    return on(upload["run"], body)


def log_plan(records):
    run = logged(records).path["id"]
    plan = records.post(f"runs/{run}/logs/propose", {})
    for each in plan["channels"]:
        if each["channel"].startswith("CH") and not each["use"]:
            each.update(use="temperature", place=each["channel"].replace("CH", "P"))
    return on(run, plan)


def first_point(records):
    return records.get(f"runs/{records.draft.pk}/points")[0]["id"]


def approval(records):
    return {"evaluation": records.submitted.evaluation_id}


def amendment_for_a_new_owner(records):
    records.post(f"certificates/{records.certificate.pk}/amend", REASON)
    body = {"customer": records.lab.customers[1].pk, "site": "On site", **REASON}
    return on(records.certificate.amendments.get().run, body)


def cmc_calculation(records):
    return {"run": records.draft.pk, "range": [20, 100], "points": [60], "repeatability": 0.1}


def calibration(records):
    dates = {"calibrated_on": day(0), "valid_until": day(-365)}
    values = {"uncertainty": 0.0002, "k": 2}
    return {"standard": records.standard.pk, "issuer": "Institute", "number": "I-2", **dates, "values": values}


def calibration_id(records):
    return records.standard.calibrations.get().pk


def standard(**details):
    usual = {"name": "Gauge", "serial_number": "S-1", "unit": "bar", "specification": {"range": [0, 1]}}
    return {"kind": "pressure-standard", **usual, **details}


def drifting(records):
    pk = records.post("standards", standard())["id"]
    for days, error in ((700, 0.001), (300, 0.002)):
        values = {"uncertainty": 0.0002, "k": 2, "errors": [[0, 0], [1, error]]}
        earlier = {"standard": pk, "number": f"I-{days}", "calibrated_on": day(days), "values": values}
        records.post("standard-calibrations", calibration(records) | earlier)
    return on(pk)


def drift(records):
    pk = drifting(records).path["id"]
    return on(pk, {"estimate": records.get(f"standards/{pk}/drift")["estimate"]})


def suppliers_dcc(records):
    pk = records.post("standards", standard(kind="thermometer", unit="degC", specification={"range": [0, 100]}))["id"]
    errors = dcc.table(
        dcc.quantity("referenceValue", dcc.reals("0 100", r"\degreecelsius")),
        dcc.quantity("measuredValue", dcc.reals("0.1 99.8", r"\degreecelsius")),
        dcc.quantity("measurementError", dcc.reals("0.1 -0.2", r"\kelvin", "0.03 0.05")),
    )
    return on(pk, {"file": ("dcc.xml", dcc.supplied(errors))})


def corrected_standard(records):
    corrected = {"values": {"uncertainty": 0.0002, "k": 2}, **REASON}
    records.post(f"standard-calibrations/{calibration_id(records)}", corrected, "patch")
    return on(records.standard)


def quarantined(records):
    records.post(f"standards/{records.standard.pk}/quarantine", REASON)
    return on(records.standard, REASON)


def own_standard(records):
    pk = records.post("standards", standard(serial_number=records.certificate.instrument.serial_number))["id"]
    return on(pk, {"certificate": records.certificate.pk, "valid_until": day(-365)})


def validated(records):
    return on(records.finished("validations", {}))


def seal_key(records):
    key = keys.issued("Laboratory", keys.issued("Authority"))
    return Example({"file": ("key.p12", keys.as_pkcs12(key)), "password": "secret"})


# By method and route: a body, or a function of `Records` that gives a body or an `Example`.
EXAMPLES = {
    **external("customers", lambda records: CUSTOMER),
    **external("instruments", instrument),
    **external("orders", order),
    **{
        label: make
        for route in ("account/signature", "laboratory/accreditation-mark", "laboratory/logo", "laboratory/stamp")
        for label, make in ((f"POST {route}", picture()), (f"GET {route}", uploaded(route, picture())))
    },
    "POST account-security/{id}/reset-second-factor": with_second_factor,
    "POST calculators/humidity": {"temperature": 20, "source": "humidity", "value": 50, "barometric_pressure": 100},
    "POST calculators/piston-gauge": piston_question,
    "POST certificates/{id}/amend": REASON,
    "POST certificates/{id}/withdraw": {**REASON, "password": PASSWORD},
    "POST cmc-calculations": cmc_calculation,
    "POST complaints": complaint,
    "POST complaints/{id}/analyse": lambda r: on(complaint_after(r), ANALYSIS),
    "POST complaints/{id}/answer": lambda r: on(complaint_after(r, analyse=ANALYSIS), ANSWER),
    "POST complaints/{id}/close": lambda r: on(complaint_after(r, analyse=ANALYSIS, answer=ANSWER), REASON),
    "POST complaints/{id}/recalibrate": lambda r: on(complaint_after(r, analyse=ANALYSIS, answer=ANSWER)),
    "POST customers": CUSTOMER,
    "POST customers/{id}/merge": lambda r: merged(r, "customers", CUSTOMER, {**CUSTOMER, "name": "Example Twin"}),
    "POST evaluations": lambda r: r.submitted.evaluation.worksheet,
    "POST impact-analyses": impact_analysis,
    "POST impact-analyses/{id}/adopt": lambda r: analysed(r, {}),
    "POST impact-analyses/{id}/amend": lambda r: analysed(r, amendments(r)),
    "GET impact-analyses/{id}/impacts": analysed,
    "POST instruments": instrument,
    "POST instruments/complete": lambda r: {"instruments": [{"id": r.post("instruments", instrument(r))["id"]}]},
    "POST instruments/{id}/merge": lambda r: merged(r, "instruments", instrument(r), instrument(r)),
    "POST jobs/{id}/cancel": queued_job,
    "POST jobs/{id}/retry": cancelled_job,
    "GET labels/pdf": lambda r: Example(query={"certificate": r.certificate.pk, "size": "62x29"}),
    "POST logger-files": logger_file,
    "POST logger-files/{id}/read": {"answers": {"decimal": "point"}},
    "POST orders": order,
    "POST orders/{id}/hand-over": lambda r: on(r.post("orders", order(r))["id"], {"handed_over_to": "A courier"}),
    "POST orders/{id}/items": items,
    "POST portal-accounts": lambda r: {"customer": r.customer, "username": "buyer", "name": "Demo Buyer"},
    "POST procedure-distributions": distribution,
    "POST procedure-distributions/{id}/acknowledge": own_distribution,
    "PATCH procedure-revisions/{id}": lambda r: on(draft_revision(r), {"changes": "Clearer."}),
    "POST procedure-revisions/{id}/approve": described_revision,
    "GET procedure-revisions/{id}/document": uploaded_to("procedure-revisions/{id}/document", draft_revision, PDF),
    "POST procedure-revisions/{id}/document": lambda r: on(draft_revision(r), PDF),
    "POST procedures": {"code": "L-01", "title": "Calipers", "kind": "caliper"},
    "POST procedures/{id}/authorise": lambda r: {"user": r.lab.erp.pk, "authorised": False},
    "POST rechecks/{id}/amend": recheck_with_a_discrepancy,
    "POST register-imports": {"file": ("register.csv", REGISTER)},
    "POST register-imports/{id}/commit": lambda r: on(r.finished("register-imports", {"file": ("a.csv", REGISTER)})),
    "POST runs": lambda r: {"instrument": r.post("instruments", instrument(r))["id"]},
    "POST runs/approve": lambda r: {"runs": [{"run": r.submitted.pk, **approval(r)}], "password": PASSWORD},
    "PATCH runs/{id}": lambda r: on(r.draft, {"remarks": "None."}),
    "POST runs/{id}/approve": lambda r: on(r.submitted, {**approval(r), "password": PASSWORD}),
    "POST runs/{id}/cancel": lambda r: on(r.draft, REASON),
    "GET runs/{id}/load": piston_run,
    "GET runs/{id}/logs": logged,
    "POST runs/{id}/logs": log_plan,
    "POST runs/{id}/logs/preview": log_plan,
    "POST runs/{id}/logs/propose": partial(logged, body={}),
    "POST runs/{id}/points": lambda r: on(r.draft, {"values": {"nominal": "50"}}),
    "POST runs/{id}/points/{point_id}/remove": lambda r: Example(
        REASON, {"id": r.draft.pk, "point_id": first_point(r)}
    ),
    "POST runs/{id}/readdress": amendment_for_a_new_owner,
    "POST runs/{id}/readings": lambda r: on(
        r.draft, {"readings": [{"point": first_point(r), "column": "indication_1", "value": "1"}], **REASON}
    ),
    "POST runs/{id}/return": lambda r: on(r.submitted, {"comment": "Repeat the last point."}),
    "POST runs/{id}/simulate": lambda r: on(r.draft, {"index": 0, "trials": 10_000}),
    "POST runs/{id}/submit": lambda r: on(r.draft, {}),
    "POST scope-rows": {"kind": "caliper", "quantity": "length", "unit": "mm", "range": [0, 150], "cmc": 0.01},
    "GET search": Example(query={"search": "gauge"}),
    "POST seal-keys/upload": seal_key,
    "POST standard-calibrations": calibration,
    "GET standard-calibrations/{id}/file": uploaded_to("standard-calibrations/{id}/file", calibration_id, PDF),
    "POST standard-calibrations/{id}/file": {**PDF, **REASON},
    "POST standards": standard(),
    "GET standards/{id}/drift": drifting,
    "POST standards/{id}/drift": drift,
    "POST standards/{id}/import-dcc": suppliers_dcc,
    "POST standards/{id}/preview-dcc": suppliers_dcc,
    "POST standards/{id}/quarantine": REASON,
    "POST standards/{id}/reevaluate": corrected_standard,
    "POST standards/{id}/release": quarantined,
    "POST standards/{id}/take-over": own_standard,
    "POST tokens": {"name": "Another"},
    "POST users": {"username": "new", "name": "Demo Newcomer", "roles": ["technician"]},
    "GET users/{id}/signature": uploaded_to("users/{id}/signature", lambda r: r.user.pk, picture()),
    "POST users/{id}/signature": lambda r: on(r.user, picture()),
    "GET validations/{id}/outcome": validated,
    "GET validations/{id}/pdf": validated,
    "POST webhooks": {"name": "Second", "url": "https://erp.invalid/second", "events": ["scope_row.created"]},
}


def example_for(label, records):
    given = EXAMPLES.get(label)
    made = given(records) if callable(given) else given
    return made if isinstance(made, Example) else Example(made)
