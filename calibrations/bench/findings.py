"""All that stands between a run and its certificate: the engine's findings, and those about the records."""

import datetime
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibrations.logs import dating
from calibrations.orders import differences
from calibrations.procedures.models import Revision
from calibrations.runs import amending
from calibrations.runs import logged as imported
from calibrations.runs.models.evaluations import Figures
from calibrations.runs.models.runs import Run
from calibrations.runs.snapshot import Snapshot
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import value_at
from labsys.core.forms.layout import display
from labsys.core.models import User
from labsys.core.ui import fonts
from labsys.core.wording import NOTHING, sentence
from labsys.metrology import stored
from labsys.metrology.units import symbol

BLOCK = "block"
WARNING = "warning"
# These are about the standards and the limits, which both stages share, although their figures differ with the points.
OF_BOTH_STAGES = {"standard-too-coarse", "standard-order", "uncertainty-exceeds-limit"}
# What people write on a run, and its certificate prints.
WRITTEN = ("inspection_note", "adjustment_note", "departures", "supplied_information", "remarks")
# A first and a last day.
Days = tuple[datetime.date, datetime.date]


@dataclass(frozen=True)
class Finding:
    """A block or a warning. A `reason` is kept under its `code`, and `url` leads to where a block is mended."""

    code: str
    message: str
    severity: str = BLOCK
    reason: str = ""
    departure: bool = False
    url: str = ""
    # What a warning is about, in no particular language.
    about: str = ""
    # It only notes a missing record.
    reason_optional: bool = False

    @property
    def blocks(self) -> bool:
        return self.severity == BLOCK

    @property
    def lacks_reason(self) -> bool:
        return not (self.blocks or self.reason or self.reason_optional)

    @property
    def with_reason(self) -> str:
        """The message and its reason, as a certificate prints them."""
        return f"{self.message} {_('Reason')}: {self.reason}" if self.reason else self.message


def of_figures(figures: Figures, reasons: dict[str, str] | None) -> list[Finding]:
    reasons = reasons or {}  # An evaluation's particulars hold null for none.
    found = [
        Finding("worksheet-refused", f"{each['path']}: {in_words(each)}".removeprefix(": "))
        for each in figures.problems
    ]
    final: list[stored.Finding] = figures.result["findings"] if figures.result else []
    found += [_finding(each, each["code"], in_words(each), reasons) for each in final]
    shared = OF_BOTH_STAGES & {each["code"] for each in final}
    for each in figures.as_found_result["findings"] if figures.as_found_result else []:
        if each["code"] not in shared and each not in final:
            message = _("As found: %(finding)s") % {"finding": in_words(each)}
            found.append(_finding(each, f"as-found-{each['code']}", message, reasons))
    return found


def of_run(snapshot: Snapshot, figures: Figures | None, submitter: User | None = None) -> list[Finding]:
    return with_figures(snapshot.run, of_records(snapshot, submitter), figures)


def of_records(snapshot: Snapshot, submitter: User | None) -> list[Finding]:
    run = snapshot.run
    return [
        *_of_entries(snapshot),
        *_of_changes(run),
        *(Finding(**each) for each in differences.of_run(run)),
        *_of_overrides(run),
        *_of_files(snapshot),
        *_of_logged_days(snapshot),
        *_of_former_customers(run),
        *of_standards(snapshot, snapshot.logged_days),
        *_of_people(snapshot, submitter),
        *_of_print(snapshot),
    ]


def with_figures(run: Run, found: list[Finding], figures: Figures | None) -> list[Finding]:
    """Adds the engine's findings and the reasons that still apply, and puts blocks first."""
    if figures is not None:
        found = [*found, *of_figures(figures, {})]
    standing = {code for code, about in warnings_by_code(found).items() if run.excused.get(code) == about}
    found = [replace(each, reason=run.reasons.get(each.code, "")) if each.code in standing else each for each in found]
    return sorted(found, key=lambda finding: not finding.blocks)


def warnings_by_code(found: list[Finding]) -> dict[str, list[str]]:
    warnings: dict[str, list[str]] = {}
    for finding in found:
        if not finding.blocks:
            warnings.setdefault(finding.code, []).append(finding.about)
    return warnings


def in_words(message: stored.Message) -> str:
    """Translates one of the engine's findings or problems into the reader's language."""
    return sentence(message.get("template", ""), message.get("parameters", {}), message["message"])


def cautions(result: stored.Result) -> list[str]:
    """Words the findings of a budget that is calculated for its uncertainty alone, and so needs no limit."""
    return [in_words(each) for each in result["findings"] if each["code"] != "no-limit"]


def _finding(found: stored.Finding, code: str, message: str, reasons: dict[str, str]) -> Finding:
    finding = Finding(code, message, found["severity"], reasons.get(code, ""), found["departure"])
    return replace(finding, about=found["message"], reason_optional=found.get("reason_optional", False))


def _of_entries(snapshot: Snapshot) -> Iterator[Finding]:
    run = snapshot.run
    if not snapshot.particulars["laboratory"]["name"]:
        message = _("The laboratory's name and address are not filled in.")
        yield Finding("laboratory-missing", message, url=reverse("laboratory"))
    if not (customer := run.customer).address:
        yield Finding("address-missing", _("The customer has no address."), url=customer.get_absolute_url())
    if not run.inspection:
        yield Finding("inspection-missing", _("The inspection is not recorded."))
    elif run.inspection == Run.Inspection.UNFIT:
        yield Finding("unfit", _("The inspection found the item unfit to calibrate. Cancel the run, and say why."))
    elif run.inspection == Run.Inspection.MINOR_FAULTS and not (run.inspection_note or run.inspection_faults):
        yield Finding("inspection-missing", _("Say which minor faults the inspection found."))
    elif run.inspection == Run.Inspection.PASSED and run.inspection_faults:
        yield Finding("inspection-missing", _("The inspection lists faults, and yet says that all is in order."))
    if not snapshot.kind.condition_facts(snapshot.subject):
        yield Finding("conditions-missing", _("No conditions are recorded, such as the room's temperature."))
    if not run.site and not run.received_on:
        yield Finding("receipt-missing", _("Give the date of receipt, or the site where the work was done."))


def _of_changes(run: Run) -> Iterator[Finding]:
    """Finds what has changed in the run's records since it started."""
    unit, revision = run.instrument.unit, run.revision
    if run.first_unit and unit != run.first_unit:
        message = _("The instrument's unit was changed from %(old)s to %(new)s. All values are now read as %(new)s.")
        yield Finding(
            "unit-changed", message % {"old": symbol(run.first_unit), "new": symbol(unit)}, WARNING, about=unit
        )
    if revision.procedure.retired or revision.status != Revision.Status.APPROVED:
        yield Finding("procedure-outdated", _("%(revision)s is no longer in force.") % {"revision": revision}, WARNING)
    yield from _of_owner(run)


def _of_owner(run: Run) -> Iterator[Finding]:
    owner, about = run.customer, str(run.customer.pk)
    if run.item and run.item.order.customer_id != owner.pk:
        message = _("The order is from %(old)s, but the certificate will name the instrument's new customer, %(new)s.")
        facts = {"old": run.item.order.customer, "new": owner}
        yield Finding("customer-changed", message % facts, WARNING, about=about)
    elif run.instrument.updated_at > run.created_at and not run.is_amendment:
        then = run.instrument.history.filter(history_date__lte=run.created_at).first()
        if then and then.customer_id != owner.pk:
            message = _(
                "The run was started for %(old)s, but the certificate will name the instrument's new customer, "
                "%(new)s. Check its order number, place and decision rule."
            )
            facts = {"old": then.customer, "new": owner}
            yield Finding("customer-changed", message % facts, WARNING, about=about, reason_optional=True)


def _of_overrides(run: Run) -> Iterator[Finding]:
    for path, field in run.kind.controlled_fields().items():
        usual, own = value_at(run.revision.defaults, path), value_at(run.setup, path)
        if own != usual:
            facts = {
                "name": field.label,
                "own": display(field, own) or NOTHING,
                "usual": display(field, usual) or NOTHING,
            }
            message = _("%(name)s: this run has “%(own)s”, where the procedure has “%(usual)s”.") % facts
            yield Finding("procedure-overridden", message, WARNING, about=json.dumps([path, own], sort_keys=True))


def _of_files(snapshot: Snapshot) -> Iterator[Finding]:
    run = snapshot.run
    if not snapshot.kind_takes_logs:
        return
    unused = run.logger_files.filter(removed=False).exclude(pk__in=imported.files_in_use(run)).order_by("pk")
    for name, sha256 in unused.values_list("original__name", "original__sha256"):
        message = _("%(file)s was uploaded, but the run has no readings from it.") % {"file": name}
        yield Finding("file-not-used", message, WARNING, url=reverse("run-logs", args=[run.pk]), about=sha256)


def _of_logged_days(snapshot: Snapshot) -> Iterator[Finding]:
    run, logged = snapshot.run, snapshot.logged_days
    if not logged:
        return
    first, last = logged[0][0], max(end for _start, end in logged)
    if (outside := dating.days_outside(run, first, last)) > 1:
        yield Finding(
            "readings-of-other-days", dating.mismatch(run, first, last), url=reverse("run-edit", args=[run.pk])
        )
    elif outside:  # A log that ran overnight: the record of the run's other day is all that is missing.
        message, about = dating.mismatch(run, first, last), f"{first}/{last}"
        yield Finding("readings-of-adjacent-day", message, WARNING, about=about, reason_optional=True)
    for name, days in dating.redated_files(run).items():
        message = _("The dates in %(file)s were corrected by hand. Days added to its clock: %(days)d.")
        facts = {"file": name, "days": days}
        yield Finding("clock-corrected", message % facts, WARNING, about=f"{name}/{days}", reason_optional=True)


def _of_former_customers(run: Run) -> Iterator[Finding]:
    if not run.is_amendment:
        return
    texts = [getattr(run, name) for name in ("amendment", "order_reference", "site", *WRITTEN)]
    if words := amending.former_customers_words(run, "\n".join(map(str, texts))):
        message = _(
            "The certificate goes to %(customer)s, but its reason or texts name a former customer's: %(words)s."
        )
        named = "; ".join(words)
        yield Finding(
            "former-customer-named", message % {"customer": run.customer, "words": named}, WARNING, about=named
        )


def _of_print(snapshot: Snapshot) -> Iterator[Finding]:
    cells = (text for rows in snapshot.rows.values() for row in rows for text in row.values.values())
    if lacking := fonts.lacking(json.dumps(snapshot.particulars, ensure_ascii=False) + "".join(cells))[:20]:
        message = _("The certificate's font lacks %(characters)s. They print only if the server has a font for them.")
        characters = " ".join(map(fonts.shown, lacking))
        yield Finding("unprintable", message % {"characters": characters}, WARNING, about=lacking)


def of_standards(snapshot: Snapshot, logged: Sequence[Days] = ()) -> Iterator[Finding]:
    """Checks that each standard is valid on all the run's days, and on those of the `logged` readings."""
    day, since = snapshot.run.calibrated_on, snapshot.run.started_on
    theirs = StandardCalibration.objects.filter(standard__in=[standard for _role, standard in snapshot.standards])
    superseded = set(theirs.filter(own__certificate__replaced_by__isnull=False).values_list("pk", flat=True))
    for standard, roles in Counter(standard for _role, standard in snapshot.standards).items():
        facts = {"standard": standard, "status": standard.get_status_display().lower()}
        if roles > 1 and not snapshot.kind.shares_standards:
            yield Finding("standard-used-twice", _("%(standard)s is chosen for two different roles.") % facts)
        yield from _of_validity(standard, [(snapshot.run.first_day, day), *logged])
        calibration = standard.last_calibration(day)
        # An amendment corrects old work for what was found, which must stay possible with a standard that is gone.
        corrected = calibration and calibration.corrections_on(day, since)
        excused = (corrected and snapshot.run.needs_reasons) or amending.retired_since(standard, snapshot.run)
        if standard.status != Standard.Status.IN_SERVICE and not excused:
            message = _("%(standard)s is not in service: it is %(status)s.") % facts
            yield Finding("standard-not-in-service", message, url=standard.get_absolute_url())
        if calibration and calibration.pk in superseded:
            message = _("The certificate of %(standard)s has been amended, and this run uses its former figures.")
            if corrected:
                message = _("The certificate of %(standard)s has been amended, and this run cites the former one.")
            url, about = standard.get_absolute_url(), str(calibration.pk)
            finding = Finding("standard-certificate-amended", message % facts, WARNING, url=url, about=about)
            yield replace(finding, reason_optional=bool(corrected))


def _of_validity(standard: Standard, periods: Sequence[Days]) -> Iterator[Finding]:
    """The first period is the run's, whose results use the calibration in force on its last day."""
    history, url = list(standard.calibrations.all()), standard.get_absolute_url()
    # What is in force can change only on the day of a calibration, or on the day after one ends.
    changes = {each.calibrated_on for each in history}
    changes |= {
        each.valid_until + datetime.timedelta(days=1) for each in history if each.valid_until < datetime.date.max
    }
    days = {day for first, last in periods for day in (first, last, *changes) if first <= day <= last}
    in_force = {}
    for day in sorted(days):
        calibration = standard.last_calibration(day)
        if calibration is None or calibration.valid_until < day:
            message = _("%(standard)s has no valid calibration on %(day)s.")
            yield Finding("standard-not-calibrated", message % {"standard": standard, "day": localize(day)}, url=url)
            return
        in_force[day] = calibration
    used = in_force[periods[0][1]]
    if others := list(dict.fromkeys(each for each in in_force.values() if each != used)):
        message = _(
            "%(standard)s was recalibrated during the work. All results use its certificate %(used)s, "
            "although %(others)s was in force on some of the days."
        )
        facts = {"standard": standard, "used": used, "others": ", ".join(map(str, others))}
        about = str([each.pk for each in (used, *others)])
        yield Finding("standard-recalibrated", message % facts, WARNING, url=url, about=about)


def _of_people(snapshot: Snapshot, submitter: User | None) -> Iterator[Finding]:
    procedure = snapshot.run.revision.procedure
    if snapshot.measurers and not any(user.is_person for user in snapshot.measurers):
        message = _("A program entered all the readings. It must name who measured, in the run's field “technician”.")
        yield Finding("technician-missing", message)
    for user in dict.fromkeys([*snapshot.measurers, *([submitter] if submitter else [])]):
        if user.pk not in procedure.authorised and (
            user == submitter or not amending.only_measured_then(user, snapshot.run)
        ):
            message = _("%(name)s is not authorised for procedure %(code)s.") % {"name": user, "code": procedure.code}
            yield Finding("not-authorised", message, url=procedure.get_absolute_url())
