"""Lists the checklist's steps. Each is read off the records, so it is done however the work was done."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from django.urls import reverse
from django.utils.translation import gettext as _

from calibrations.kinds.base import Role
from calibrations.procedures.models import Procedure, Revision
from calibrations.runs.models.runs import Run
from calibrations.scope.entries import is_accredited
from calibrations.scope.models import ScopeRow
from certificates.proof import keys
from certificates.register.models import Certificate
from instruments.register.models import Customer, Instrument
from instruments.standards.models import Standard
from labsys.core.models import Backup, Laboratory, User
from labsys.core.rights import Right
from quality.validation.models import ValidationReport


@dataclass(frozen=True)
class Step:
    """One step of the checklist. `url` opens the form that does it, for someone who has `right`."""

    title: str
    why: str
    url: str
    right: Right
    done: bool


def needed(laboratory: Laboratory) -> list[Step]:
    """Lists the steps to a first certificate, in the order in which a laboratory can take them."""
    people = [user for user in User.objects.filter(is_active=True, portal_access=None) if user.is_person]
    approvers = {user.pk for user in people if Right.APPROVE in user.rights}
    # Those whose work somebody may approve.
    measurers = [
        user
        for user in people
        if Right.MEASURE in user.rights and (approvers if laboratory.self_approval else approvers - {user.pk})
    ]
    in_force = list(Procedure.objects.filter(retired=False, revisions__status=Revision.Status.APPROVED).order_by("pk"))
    return [
        Step(
            _("Fill in the laboratory's name, address and country"),
            _("Every certificate states them. If you are accredited, add your accreditation body's sentence."),
            reverse("laboratory-edit"),
            Right.CONFIGURE,
            bool(laboratory.name and laboratory.country),
        ),
        *_people(laboratory, measurers),
        _procedure(in_force),
        Step(
            _("Authorise those who will measure"),
            _("Each procedure needs an authorised person whose work can be approved."),
            reverse("authorisations"),
            Right.CONTROL,
            bool(in_force) and set(in_force) <= set(Procedure.objects.filter(authorisations__user__in=measurers)),
        ),
        *_scope(in_force),
        _standard(in_force),
        *_first_job(in_force),
    ]


def advisable(laboratory: Laboratory, origin: str) -> list[Step]:
    """Lists the steps that a first certificate can do without. `origin` is where QR codes would now lead."""
    key = keys.in_use()
    return [
        Step(
            _("Give the address that QR codes lead to"),
            _("They now lead to %(address)s. Customers must be able to reach it for years.") % {"address": origin},
            f"{reverse('laboratory-edit')}#id_public_url",
            Right.CONFIGURE,
            bool(laboratory.public_url) or urlsplit(origin).scheme == "https",
        ),
        Step(
            _("Seal with a key from a certification authority"),
            _("labsys makes a self-signed key. It will do, but PDF readers then call the signer unknown."),
            reverse("seal-upload"),
            Right.CONFIGURE,
            key is not None and not key.made_here,
        ),
        Step(
            _("Validate the software"),
            _("Its report shows an assessor that this installation reproduces the published examples."),
            reverse("validations"),
            Right.EVALUATE,
            ValidationReport.objects.filter(passed=True).exists(),
        ),
        Step(
            _("Arrange a daily backup"),
            _("Have the command “labsys backup” run on the server, and keep its files on another machine."),
            reverse("laboratory"),
            Right.CONFIGURE,
            Backup.objects.exists(),
        ),
    ]


def _people(laboratory: Laboratory, measurers: list[User]) -> Iterator[Step]:
    yield Step(
        _("Settle who approves"),
        _("One person measures and another approves, unless you work alone."),
        reverse("checklist-approver"),
        Right.CONFIGURE,
        bool(measurers),
    )
    if measurers and not laboratory.self_approval:
        # Until the link is used, only the history shows that it was made.
        waiting = [user for user in measurers if not user.has_usable_password() and user.history.count() == 1]
        yield Step(
            _("Give your colleague a password link"),
            _("With it they choose a password that nobody else knows."),
            waiting[0].get_absolute_url() if waiting else reverse("users"),
            Right.PEOPLE,
            not waiting,
        )


def _procedure(in_force: list[Procedure]) -> Step:
    draft = None if in_force else Procedure.objects.filter(retired=False).order_by("pk").first()
    return Step(
        _("Review and approve a procedure"),
        _("Choose a kind of instrument. Its procedure comes with a code, a title and the usual method."),
        draft.get_absolute_url() if draft else reverse("procedure-new"),
        Right.CONTROL,
        bool(in_force),
    )


def _scope(in_force: list[Procedure]) -> Iterator[Step]:
    if is_accredited():
        yield Step(
            _("Enter your accredited scope"),
            _("Results outside it are marked as not accredited, and no uncertainty is stated below its CMC."),
            _of_kind("scoperow-new", {procedure.kind for procedure in in_force}),
            Right.CONTROL,
            ScopeRow.objects.filter(retired=False).exists(),
        )


def roles_of(procedure: Procedure) -> Sequence[Role]:
    """Returns the roles of a procedure's standards: until a revision is in force, all that its kind has."""
    revision = procedure.in_force
    return procedure.behaviour.roles_of(revision.defaults if revision else {})


def _standard(in_force: list[Procedure]) -> Step:
    kinds = {kind for procedure in in_force for kind in roles_of(procedure)[0].kinds}
    standards = Standard.objects.filter(kind__in=kinds) if kinds else Standard.objects.all()
    done = standards.filter(calibrations__void=False).exists()
    why = _("A run is submitted only with standards whose calibration is valid on its day.")
    if not done and (bare := standards.order_by("pk").first()):
        url = reverse("calibration-new", args=[bare.pk])
        return Step(_("Add the standard's certificate"), why, url, Right.REGISTER, done)
    url = _of_kind("standard-new", kinds)
    if not done and Standard.objects.exists():
        return Step(_("Register a standard of a kind that your procedure can use"), why, url, Right.REGISTER, done)
    return Step(_("Register a standard, with its certificate"), why, url, Right.REGISTER, done)


def _first_job(in_force: list[Procedure]) -> Iterator[Step]:
    kinds = {procedure.kind for procedure in in_force}
    instruments = Instrument.objects.filter(archived=False).order_by("pk")
    instrument = (instruments.filter(kind__in=kinds) if kinds else instruments).first()
    issued = Certificate.objects.exists()
    runs = Run.objects.none() if issued else Run.objects.order_by("pk")
    submitted = runs.filter(status=Run.Status.SUBMITTED).first()
    begun = runs.filter(status__in=[Run.Status.DRAFT, Run.Status.RETURNED]).first()
    bench = reverse("run-new", args=[instrument.pk]) if instrument else reverse("instruments")
    yield Step(
        _("Register your first customer"),
        _("An in-house laboratory registers its own company."),
        reverse("customer-new"),
        Right.REGISTER,
        Customer.objects.exists(),
    )
    yield Step(
        _("Register their instrument"),
        _("Under Instruments you can also import a whole register from a spreadsheet."),
        _of_kind("instrument-new", kinds),
        Right.REGISTER,
        issued or instrument is not None,
    )
    yield Step(
        _("Calibrate it, and submit the run"),
        _("The bench proposes the points, and lists what is still to do."),
        begun.get_absolute_url() if begun else bench,
        Right.MEASURE,
        issued or submitted is not None,
    )
    yield Step(
        _("Approve the run, and issue the certificate"),
        _("It takes the year's next number, and never changes. Look at the advisable steps first."),
        reverse("review", args=[submitted.pk]) if submitted else reverse("approvals"),
        Right.APPROVE,
        issued,
    )


def _of_kind(route: str, kinds: set[str]) -> str:
    """Returns a form's URL, with the kind already chosen where only one fits."""
    return f"{reverse(route)}?kind={min(kinds)}" if len(kinds) == 1 else reverse(route)
