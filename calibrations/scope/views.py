"""The accredited table."""

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _

from calibrations.scope import services
from calibrations.scope.filters import ScopeFilters
from calibrations.scope.forms import CmcField, row_sections
from calibrations.scope.models import ScopeRow
from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.equipment.views import choose_kind, chosen_kind
from labsys.core.forms.layout import fact_sections
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import edit_page
from labsys.core.ui.history import entries_of, history_page
from labsys.core.ui.lists import ListColumn, Listing, badge, list_page
from labsys.core.wording import interval


def _state(row: ScopeRow) -> str:
    return badge("cancelled", _("Retired")) if row.retired else badge("approved", _("In force"))


def _columns() -> list[ListColumn]:
    return [
        ListColumn(_("Quantity"), "quantity_label"),
        ListColumn(_("Kind of instrument"), "behaviour.label"),
        ListColumn(_("Range"), lambda row: interval(row.range, row.unit)),
        ListColumn(_("CMC"), lambda row: CmcField(row.unit).display(row.cmc)),
        ListColumn(_("Procedure"), lambda row: row.procedure.code if row.procedure else _("Any")),
        ListColumn(_("Status"), _state),
    ]


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    return list_page(
        request,
        _("Accredited scope"),
        ScopeRow.objects.select_related("procedure").order_by("retired", "kind", "quantity", "pk"),
        ScopeFilters,
        _columns(),
        empty=_(
            "No scope yet. If the laboratory is accredited, a manager enters each row of its schedule here. "
            "Only results within these rows carry the accreditation mark."
        ),
        actions=[
            (Right.CONTROL, _("Add a row"), reverse("scoperow-new")),
            (Right.READ, _("CMC calculations"), reverse("cmc-calculations")),
        ],
        exported=[ListColumn(_("Remarks"), "remarks")],
    )


@allow(Right.READ)
def detail(request: Request, pk: int) -> HttpResponse:
    row = get_object_or_404(ScopeRow, pk=pk)
    others = ScopeRow.objects.filter(kind=row.kind, retired=False).exclude(pk=pk).select_related("procedure")
    if row.procedure:
        others = others.filter(Q(procedure=None) | Q(procedure=row.procedure))
    context = {
        "title": str(row),
        "record": row,
        "state": _state(row),
        "sections": fact_sections(row_sections(row), row),
        "listing": Listing(_columns(), list(others.order_by("quantity", "pk"))),
    }
    return render(request, "calibrations/scope/row.html", context)


@allow(Right.CONTROL)
def edit(request: Request, pk: int | None = None) -> HttpResponse:
    title = _("New row of the scope")
    if pk:
        row = get_object_or_404(ScopeRow, pk=pk)
        title = str(row)
    elif kind := chosen_kind(request, INSTRUMENT_KINDS):
        row = ScopeRow(kind=kind)
    else:
        return choose_kind(request, title, INSTRUMENT_KINDS)
    back, lead = reverse("scoperows"), row.behaviour.label
    return edit_page(request, title, row, row_sections(row), services.save_row, back=back, lead=lead)


@allow(Right.READ)
def history(request: Request, pk: int) -> HttpResponse:
    row = get_object_or_404(ScopeRow, pk=pk)
    return history_page(request, row, entries_of(row, row_sections))
