from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.importing import intervals, services
from instruments.importing.models import RegisterImport
from instruments.importing.plan import SHOWN_REMARKS
from instruments.importing.sheet import OPTIONS
from instruments.register import columns
from instruments.register.models import Customer
from labsys.core.documents import EMPTY
from labsys.core.forms.fields import Choice, UploadField
from labsys.core.forms.filters import Filters
from labsys.core.forms.layout import Fields, Section, SectionForm
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.ui.editing import attempt, bound_form, form_page
from labsys.core.ui.lists import ListColumn, list_page
from labsys.tabular.numbers import whole_number
from labsys.tabular.options import DATE_ORDERS, DECIMALS

CHOICES = (*OPTIONS, "kind", "customer", "customer_above", "update_customers", "interval_unit")


@allow(Right.READ)
def index(request: Request) -> HttpResponse:
    shown = [
        ListColumn(_("File"), "file.name"),
        ListColumn(_("Uploaded"), "created_at"),
        ListColumn(_("By"), "requested_by"),
        ListColumn(_("Status"), "get_status_display"),
    ]
    return list_page(
        request,
        _("Imports"),
        RegisterImport.objects.select_related("requested_by").prefetch_related("file").order_by("-pk"),
        Filters,
        shown,
        empty=_("Nothing has been imported yet."),
        actions=[(Right.REGISTER, _("Import a spreadsheet"), reverse("registerimport-new"))],
    )


@allow(Right.REGISTER)
def new(request: Request) -> HttpResponse:
    advice = _(
        "A table of customers, or of instruments with their customers, with a heading over each column: CSV, xlsx, "
        "xls or ods. You match its columns and see a preview before anything is added."
    )
    form = bound_form(request, [Section("", {"file": UploadField(_("Spreadsheet"), required=True)}, advice)])

    def act(form: SectionForm) -> HttpResponse:
        return redirect(services.upload(request.user, form.cleaned_data["file"]))

    back = reverse("registerimports")
    return form_page(request, _("Import a spreadsheet"), form, act, back=back, submit=_("Check the file"))


@allow(Right.REGISTER)
def detail(request: Request, pk: int) -> HttpResponse:
    record = get_object_or_404(RegisterImport, pk=pk)
    report = record.report
    source = {
        **record.choices,
        "columns": {str(n): column["meaning"] for n, column in enumerate(report.get("columns", []), 1)},
        "kinds": {str(n): each["kind"] for n, each in enumerate(report.get("kinds", []))},
    }
    form = bound_form(request, _sections(report), source)

    def act(form: SectionForm) -> HttpResponse:
        # Choices that were changed since the preview get a new preview, whichever button was pressed.
        seen = whole_number(request.POST.get("import", ""), 9)
        if seen is not None and not form.edit().changes:
            return redirect(services.commit(request.user, record, seen))
        return redirect(services.choose(request.user, record, _choices(record, form.cleaned_data)))

    context = {"title": _("Import of %(file)s") % {"file": record}, "record": record, "report": report, "form": form}
    context |= {"shown_remarks": SHOWN_REMARKS}
    return attempt(form, act) or render(request, "instruments/import.html", {**context, "job": services.job_of(record)})


def _sections(report: dict[str, Any]) -> list[Section]:
    if question := report.get("question"):
        answers = {each["value"]: f"{each['label']}: {each['example']}" for each in question["choices"]}
        return [Section("", {question["option"]: Choice(report["problem"], answers, widget=forms.RadioSelect)})]
    meanings = {name: label for name, (label, _headings) in columns.MEANINGS.items()}
    matched: Fields = {
        f"columns.{number}": Choice(
            column["heading"], meanings, help_text="; ".join(column["examples"]), required=False
        )
        for number, column in enumerate(report.get("columns", []), 1)
    }
    all_kinds = dict(INSTRUMENT_KINDS.choices())
    kinds: Fields = {
        f"kinds.{index}": Choice(f"{each['words'] or '–'} ({each['rows']})", all_kinds, _("Choose…"))
        for index, each in enumerate(report.get("kinds", []))
    }
    if kinds:
        kinds["kind"] = Choice(_("All that are not matched"), all_kinds, _("Choose…"))
    customers = dict(Customer.objects.filter(archived=False).order_by("name").values_list("pk", "name"))
    by_file = _("As the file shows")
    further: Fields = {
        "customer": Choice(_("Customer, where a row names none"), customers, "–"),
        "customer_above": forms.BooleanField(
            label=_("A row without a customer belongs to the one above"),
            required=False,
            help_text=_("As where merged cells were saved as CSV."),
        ),
        "interval_unit": Choice(_("Unit of intervals, where none is stated"), intervals.UNITS, by_file),
        "decimal": Choice(_("Decimal mark"), {name: _(label) for name, label in DECIMALS.items()}, by_file),
        "date_order": Choice(_("Order of dates"), {name: _(label) for name, label in DATE_ORDERS.items()}, by_file),
    }
    if len(report.get("sheets", [])) > 1:
        further = {"sheet": Choice(_("Sheet"), {name: name for name in report["sheets"]}, _("The first")), **further}
    take = forms.BooleanField(label=_("Take the file's details for registered customers"), required=False)
    return [
        Section("", {"update_customers": take} if report.get("differences") else {}),
        Section(_("What each column holds"), matched),
        Section(_("Kinds of instrument"), kinds),
        Section(_("The file as a whole"), further if matched else {}),
    ]


def _choices(record: RegisterImport, answers: dict[str, Any]) -> dict[str, Any]:
    choices = {**record.choices, **{name: answers[name] for name in CHOICES if name in answers}}
    words = [each["words"] for each in record.report.get("kinds", [])]
    picked = {each: kind for index, each in enumerate(words) if (kind := answers.get(f"kinds.{index}"))}
    choices["kinds"] = {**choices.get("kinds", {}), **picked}
    choices["columns"] = {
        name[8:]: meaning for name, meaning in answers.items() if name.startswith("columns.") and meaning
    }
    if choices.get("sheet") != record.choices.get("sheet"):
        del choices["columns"]
    return {name: value for name, value in choices.items() if value not in EMPTY and value is not False}
