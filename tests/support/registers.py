"""The steps of a register's import."""

from instruments.importing import services, sheet
from instruments.importing.plan import Plan
from labsys.core.files import services as files
from tests.support.lab import fresh, work


def checked(lab, content, **choices):
    record = services.upload(lab.technician, files.from_bytes("register", content))
    if choices:
        services.choose(lab.technician, record, choices)
    work()
    return fresh(record)


def imported(lab, content, **choices):
    record = checked(lab, content, **choices)
    if record.report.get("question", {}).get("option") == "encoding":
        record = checked(lab, content, **choices, encoding="windows-1250")
    assert record.status == "ready", record.report
    services.commit(lab.technician, record)
    work()
    return fresh(record)


def plan_of(*rows, **choices):
    """Of these lines, or of one file."""
    content = rows[0] if isinstance(rows[0], bytes) else "\n".join(rows).encode()
    plan = Plan(sheet.read(content, choices), choices)
    plan.work_out(lambda share: None)
    return plan


def planned(*rows, **choices):
    """The instruments that these rows would add, and the faults."""
    plan = plan_of(*rows, **choices)
    return plan.instruments, [error["message"] for error in plan.errors]
