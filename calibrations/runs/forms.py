"""The fields of runs and procedures, in the order in which people see them."""

from collections.abc import Iterable

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from calibrations.kinds.base import Role, Subject
from calibrations.procedures.fields import DecisionRuleField, RecordsField
from calibrations.procedures.forms import nested
from calibrations.runs.models.runs import Run
from instruments.equipment.kinds import STANDARD_KINDS
from instruments.standards.models import Standard
from labsys.core.forms.fields import AmountField
from labsys.core.forms.layout import Fields, Section, model_fields, under


def plan_sections(run: Run, subject: Subject, standards: Iterable[Standard] | None = None) -> list[Section]:
    """What is settled before measuring. Whoever lays out many runs may read `all_standards` once for all."""
    job = model_fields(Run, "received_on", "started_on", "calibrated_on", "order_reference", "site")
    cmc = AmountField(
        _("Accredited capability (CMC)"), subject.unit, help_text=_("No uncertainty is stated below this.")
    )
    disclaimer = model_fields(Run, "unaccredited") if run.is_amendment else {}
    return [
        Section(_("The job"), {**job, "decision_rule": DecisionRuleField(subject.unit)}),
        Section(_("Standards"), _standard_fields(run, subject, all_standards() if standards is None else standards)),
        Section(_("Method"), under("setup", run.kind.method_fields(subject))),
        Section(_("Accredited capability"), {"cmc": cmc, **disclaimer}, folded=True),
    ]


def bench_sections(run: Run, subject: Subject) -> list[Section]:
    """Returns the form sections that are filled in at the bench."""
    inspection: Fields = {
        "inspection": forms.ChoiceField(
            label=_("Outcome"), choices=Run.Inspection.choices, widget=forms.RadioSelect, required=False
        ),
        **model_fields(Run, "inspection_note"),
        "inspection_faults": forms.MultipleChoiceField(
            label=_("Look at each of these, and tick any that has a fault"),
            choices=list(run.kind.checklist.items()),
            widget=forms.CheckboxSelectMultiple,
            required=False,
        ),
    }
    texts = model_fields(Run, "remarks", "departures", "supplied_information", "adjustment_note")
    return [
        Section(_("Inspection"), inspection),
        *nested("setup", run.kind.bench_sections(subject)),
        Section(_("Remarks for the certificate"), texts, folded=True),
    ]


def run_sections(run: Run, subject: Subject, standards: Iterable[Standard] | None = None) -> list[Section]:
    return [*plan_sections(run, subject, standards), *bench_sections(run, subject)]


def all_standards() -> QuerySet[Standard]:
    """Returns the standards, loading only what a choice among them needs."""
    return Standard.objects.only("kind", "status", "name", "serial_number", "asset_number").order_by("name", "pk")


def _standard_fields(run: Run, subject: Subject, standards: Iterable[Standard]) -> Fields:
    fields: Fields = {}
    for role in run.kind.roles_in_use(subject):
        fitting = [each for each in standards if each.kind in role.kinds]
        chosen = run.standards.get(role.name, [])
        offered = [each for each in fitting if each.status == Standard.Status.IN_SERVICE or each.pk in chosen]
        advice = role.help if offered else _none_in_service(role)
        fields[f"standards.{role.name}"] = RecordsField(role.label, offered, help_text=advice)
    return fields


def _none_in_service(role: Role) -> str:
    kinds = [(reverse("standard-new"), kind, STANDARD_KINDS[kind].label) for kind in role.kinds]
    links = format_html_join("; ", '<a href="{}?kind={}">{}</a>', kinds)
    return format_html("{} {} {}", role.help, _("None is in service. To register one:"), links)
