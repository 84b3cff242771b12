"""Who is authorised for what: people against procedures (ISO/IEC 17025, 6.2.6)."""

from dataclasses import dataclass

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from calibrations.procedures import services as procedures
from calibrations.procedures.models import Distribution, Procedure, Revision
from labsys.core.files.downloads import table_download
from labsys.core.models import User
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.history import Change, Entry, history_page


@dataclass(frozen=True)
class Cell:
    procedure: Procedure
    person: User
    unread: bool

    @property
    def key(self) -> str:
        return f"{self.procedure.pk}-{self.person.pk}"

    @property
    def granted(self) -> bool:
        return self.person.pk in self.procedure.authorised


class Matrix:
    def __str__(self) -> str:
        return _("authorisations")

    def get_absolute_url(self) -> str:
        return reverse("authorisations")

    def table(self) -> tuple[list[User], list[tuple[Procedure, list[Cell]]]]:
        in_use = Procedure.objects.filter(retired=False).prefetch_related("authorisations").order_by("code")
        named = {pk for procedure in in_use for pk in procedure.authorised}
        people = [user for user in User.objects.order_by("name") if Right.MEASURE in user.rights or user.pk in named]
        waiting = Distribution.objects.filter(acknowledged_at=None, revision__status=Revision.Status.APPROVED)
        unread = set(waiting.values_list("revision__procedure", "recipient"))
        return people, [(each, [Cell(each, who, (each.pk, who.pk) in unread) for who in people]) for each in in_use]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    people, rows = Matrix().table()
    title = _("Authorisations")
    if form := request.GET.get("export"):
        lines = ([procedure, *(cell.granted for cell in cells)] for procedure, cells in rows)
        return table_download(form, title, [_("Procedure"), *people], lines)
    return render(request, "quality/authorisations.html", {"title": title, "people": people, "rows": rows})


@allow(Right.CONTROL)
@require_POST
def save(request: Request) -> HttpResponse:
    """Saves only the ticks that this manager moved, so that a colleague's change meanwhile stays."""
    ticked, seen = set(request.POST.getlist("granted")), set(request.POST.getlist("seen"))
    moved = ticked ^ seen
    cells = [cell for _procedure, row in Matrix().table()[1] for cell in row if cell.key in moved]
    changes = {(cell.procedure.pk, cell.person.pk): cell.key in ticked for cell in cells}
    procedures.authorise(request.user, changes, request.POST.get("reason", "").replace("\0", "").strip())
    messages.success(request, _("Saved.") if changes else _("Nothing was changed."))
    return redirect("authorisations")


@allow(Right.READ)
def history(request: Request) -> HttpResponse:
    names = dict(User.objects.values_list("pk", "name"))
    held: dict[int, set[int]] = {}
    entries = []
    for copy in Procedure.history.select_related("history_user").order_by("history_id"):
        before, now = held.get(copy.id, set()), set(copy.authorised)
        held[copy.id] = now
        changes = [
            Change(names[pk], "", _("authorised") if pk in now else _("withdrawn")) for pk in sorted(before ^ now)
        ]
        if changes:
            what, reason = f"{copy.code} {copy.title}", copy.history_change_reason or ""
            entries.append(Entry(copy.history_date, copy.history_user, what, changes, reason))
    return history_page(request, Matrix(), entries)
