"""For each procedure, a run in each state that it still lacks. They repeat its first run on items of the same make."""

from calibrations.kinds.base import NOMINAL
from calibrations.procedures.models import Procedure
from calibrations.runs.models.readings import Stage
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from labsys.demo.staff import Staff


def fill(staff: Staff) -> None:
    for procedure in Procedure.objects.order_by("pk"):
        runs = list(Run.objects.filter(revision__procedure=procedure).order_by("pk"))
        lacking = [status for status in Run.Status if status not in {run.status for run in runs}]
        for number, status in enumerate(lacking, 1):
            _repeat(staff, runs[0], number, status)


def _repeat(staff: Staff, original: Run, number: int, status: Run.Status) -> None:
    item = original.instrument
    twin = staff.instrument(
        staff.customers.index(item.customer),
        serial_number=f"{item.serial_number.partition('-')[0]}-900{number}",
        **{name: getattr(item, name) for name in ("kind", "name", "model", "unit", "specification")},
    )
    changes = {
        **{f"setup.{part}": values for part, values in original.setup.items()},
        **{f"standards.{role}": chosen for role, chosen in original.standards.items()},
        **{name: getattr(original, name) for name in ("decision_rule", "site", "received_on")},
    }
    read = {(row.group, row.values[NOMINAL]): row.values for row in Snapshot(original).rows[Stage.AS_FOUND]}
    staff.bring_to(status, staff.start(twin, changes), lambda row, column: read[row.group, row.values[NOMINAL]][column])
