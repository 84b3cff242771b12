"""All that stands between a run and its certificate: the engine's findings, and those about the records."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibrations.models import Run
from calibrations.models.evaluations import Figures
from calibrations.snapshot import Snapshot
from instruments.kinds import Document
from instruments.models import Standard
from labsys.core.models import Laboratory, User
from labsys.core.wording import sentence

BLOCK = "block"
WARNING = "warning"


@dataclass(frozen=True)
class Finding:
    """A warning's written `reason` is kept under its `code`. `url` leads to where a block can be mended."""

    code: str
    message: str
    severity: str = BLOCK
    reason: str = ""
    departure: bool = False
    url: str = ""

    @property
    def blocks(self) -> bool:
        return self.severity == BLOCK


def of_figures(figures: Figures, reasons: dict[str, str]) -> list[Finding]:
    found = [
        Finding("worksheet-refused", f"{each['path']}: {_words(each)}".removeprefix(": ")) for each in figures.problems
    ]
    final = figures.result["findings"] if figures.result else []
    found += [_finding(each, each["code"], _words(each), reasons) for each in final]
    # The room and the standards are the same in both stages, and are not complained of twice.
    shared = {each["code"] for each in final if each["severity"] == WARNING and not each.get("cells")}
    for each in figures.as_found_result["findings"] if figures.as_found_result else []:
        if each["code"] not in shared and each not in final:
            message = _("As found: %(finding)s") % {"finding": _words(each)}
            found.append(_finding(each, f"as-found-{each['code']}", message, reasons))
    return found


def of_run(snapshot: Snapshot, figures: Figures | None, submitter: User | None = None) -> list[Finding]:
    """Blocks first."""
    found = [*_of_records(snapshot), *_of_standards(snapshot), *_of_people(snapshot, submitter)]
    if figures is not None:
        found += of_figures(figures, snapshot.run.reasons)
    return sorted(found, key=lambda finding: not finding.blocks)


def _words(message: Document) -> str:
    return sentence(message.get("template", ""), message.get("parameters", {}), message["message"])


def _finding(found: Document, code: str, message: str, reasons: dict[str, str]) -> Finding:
    return Finding(code, message, found["severity"], reasons.get(code, ""), found.get("departure", False))


def _of_records(snapshot: Snapshot) -> Iterator[Finding]:
    run = snapshot.run
    if not Laboratory.current().name:
        message = _("The laboratory's name and address are not filled in.")
        yield Finding("laboratory-missing", message, url=reverse("laboratory"))
    if not run.inspection:
        yield Finding("inspection-missing", _("The inspection is not recorded."))
    elif run.inspection == Run.Inspection.UNFIT:
        yield Finding("unfit", _("The inspection found the item unfit to calibrate. Cancel the run, and say why."))
    elif run.inspection == Run.Inspection.MINOR_FAULTS and not (run.inspection_note or run.inspection_faults):
        yield Finding("inspection-missing", _("Say which minor faults the inspection found."))
    elif run.inspection == Run.Inspection.PASSED and run.inspection_faults:
        yield Finding("inspection-missing", _("The inspection lists faults, and yet says that all is in order."))
    if not run.site and not run.received_on:
        yield Finding("receipt-missing", _("Give the date of receipt, or the site where the work was done."))


def _of_standards(snapshot: Snapshot) -> Iterator[Finding]:
    day = snapshot.run.calibrated_on
    for standard in dict.fromkeys(standard for _role, standard in snapshot.standards):
        facts = {"standard": standard, "day": localize(day), "status": standard.get_status_display().lower()}
        calibration = standard.last_calibration(day)
        if calibration is None or calibration.valid_until < day:
            message = _("%(standard)s has no valid calibration on %(day)s.") % facts
            yield Finding("standard-not-calibrated", message, url=standard.get_absolute_url())
        if standard.status != Standard.Status.IN_SERVICE:
            message = _("%(standard)s is not in service: it is %(status)s.") % facts
            yield Finding("standard-not-in-service", message, url=standard.get_absolute_url())


def _of_people(snapshot: Snapshot, submitter: User | None) -> Iterator[Finding]:
    procedure = snapshot.run.revision.procedure
    for user in dict.fromkeys([*snapshot.measurers, *([submitter] if submitter else [])]):
        if user.pk not in procedure.authorised:
            message = _("%(name)s is not authorised for procedure %(code)s.") % {"name": user, "code": procedure.code}
            yield Finding("not-authorised", message, url=procedure.get_absolute_url())
