import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.importing import sheet, storing
from instruments.importing.models import RegisterImport
from instruments.importing.plan import Plan
from instruments.register import columns
from instruments.register.models import Customer
from labsys.core import jobs, records
from labsys.core.db.locks import advisory_lock
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Refusal
from labsys.core.files import services as files
from labsys.core.models import Job, StoredFile, User
from labsys.core.records import Edit
from labsys.core.rights import Right, require
from labsys.core.wording import sentence
from labsys.tabular.errors import Ambiguous, TableError

Status = RegisterImport.Status


@transaction.atomic
def upload(actor: User, file: StoredFile) -> RegisterImport:
    require(actor, Right.REGISTER)
    return _queue(actor, RegisterImport(), {"file": file, "status": Status.CHECKING})


@transaction.atomic
def choose(actor: User, record: RegisterImport, choices: Document) -> RegisterImport:
    """Replaces what was said about the file, and checks it again."""
    require(actor, Right.REGISTER)
    record = records.lock(record)
    if record.status in (Status.IMPORTING, Status.IMPORTED):
        raise Refusal("already-imported", _("This file is imported already."))
    kinds = [choices.get("kind"), *choices.get("kinds", {}).values()]
    if not all(kind in INSTRUMENT_KINDS.kinds for kind in kinds if kind):
        raise Invalid.at("kinds", _("Choose one of: %(kinds)s.") % {"kinds": ", ".join(INSTRUMENT_KINDS.kinds)})
    if not set(choices.get("columns", {}).values()) <= columns.MEANINGS.keys():
        raise Invalid.at("columns", _("Choose one of: %(kinds)s.") % {"kinds": ", ".join(columns.MEANINGS)})
    if choices.get("customer") and not Customer.objects.filter(pk=choices["customer"]).exists():
        raise Invalid.at("customer", _("There is no such customer."))
    return _queue(actor, record, {"choices": choices, "status": Status.CHECKING})


@transaction.atomic
def commit(actor: User, record: RegisterImport, version: int | None = None) -> RegisterImport:
    """`version` is that of the preview which the user saw."""
    require(actor, Right.REGISTER)
    record = records.lock(record)
    if record.status != Status.READY or version not in (None, record.version):
        raise Refusal("not-ready", _("Only a file that has been checked, and has no faults, can be imported."))
    return _queue(actor, record, {"status": Status.IMPORTING})


def job_of(record: RegisterImport) -> Job | None:
    return jobs.latest("register-import", record.pk) if record.busy else None


def _queue(actor: User, record: RegisterImport, changes: dict[str, Any]) -> RegisterImport:
    record = records.save(actor, record, Edit({**changes, "requested_by": actor}))
    jobs.enqueue("register-import", record.pk, import_id=record.pk)
    return record


def work(job: Job | None, import_id: int) -> None:
    """Checks the file and, if that was asked for and it is still sound, imports it."""
    progress = partial(jobs.report_progress, job) if job else lambda fraction: None
    register = storing.last_ids()
    storing.finish(progress)  # This import, if its worker died, or another that it must take into account.
    record = RegisterImport.objects.get(pk=import_id)
    if not record.busy:
        return
    plan, report = _checked(record, progress)
    outcome: Document = {"status": Status.FAULTY, "report": report, "remarks": None}
    if plan and (remarks := plan.all_remarks()):
        outcome["remarks"] = files.from_bytes("remarks.csv", remarks, "text/csv")
    if plan and not plan.errors and "problem" not in report:
        outcome["status"] = Status.READY
        if record.status == Status.IMPORTING:
            _import(record, plan, register, outcome)
            storing.finish(progress)
            return
    with transaction.atomic():
        if records.lock(record).version == record.version:
            records.save(record.requested_by, record, Edit(outcome))


def _import(record: RegisterImport, plan: Plan, register: list[int], outcome: Document) -> None:
    """`register` is its state before the plan was made. If it has grown since, the file is checked anew."""
    attempt = uuid.uuid4().hex
    if in_steps := storing.needs_steps(plan):
        storing.stage(record, plan, register, attempt)
    with transaction.atomic():
        if records.lock(record).version != record.version:
            return
        advisory_lock(storing.LOCK)  # Or two imports could both add the same instrument.
        stale = register != storing.last_ids() or _names_a_merged_customer(plan)
        if stale or (in_steps and not storing.begin(record, plan, attempt)):
            jobs.enqueue("register-import", record.pk, import_id=record.pk)
            return
        if not in_steps:
            storing.store_at_once(record, plan)
        status = Status.IMPORTING if in_steps else Status.IMPORTED
        records.save(record.requested_by, record, Edit({**outcome, "status": status}))


def _names_a_merged_customer(plan: Plan) -> bool:
    merged = set(Customer.objects.exclude(merged_into=None).values_list("pk", flat=True))
    return not merged.isdisjoint({*plan.updates, *(each.customer.pk for each in plan.instruments)})


def _checked(record: RegisterImport, progress: Callable[[float], None]) -> tuple[Plan | None, Document]:
    """The plan, if the file can be read, and the report."""
    try:
        plan = Plan(sheet.read(bytes(record.file.content), record.choices), record.choices)
    except TableError as error:
        report: Document = {"problem": sentence(error.template, error.parameters, error.message)}
        if isinstance(error, Ambiguous):
            answers = [{"value": each.value, "label": _(each.label), "example": each.example} for each in error.choices]
            report["question"] = {"option": error.option, "choices": answers}
        return None, report
    except Invalid as invalid:
        return None, {"problem": invalid.message}
    try:
        plan.work_out(progress)
    except Invalid as invalid:
        return plan, {**plan.report(), "problem": invalid.message}
    return plan, plan.report()
