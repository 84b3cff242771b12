"""The fields of a procedure and of its revisions."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from calibrations.procedures.fields import DecisionRuleField, RecordsField
from calibrations.procedures.models import Procedure, Revision
from labsys.core.forms.layout import Fields, Section, model_fields, under
from labsys.core.forms.profiles import translated_fields
from labsys.core.languages import further_languages, naming
from labsys.core.models import User
from labsys.core.rights import Right


def nested(prefix: str, sections: Iterable[Section]) -> list[Section]:
    return [replace(section, fields=under(prefix, section.fields)) for section in sections]


def procedure_sections(procedure: Procedure) -> list[Section]:
    people = [
        user
        for user in User.objects.order_by("name")
        if Right.MEASURE in user.rights or user.pk in procedure.authorised
    ]
    authorised = RecordsField(
        _("Authorised people"), people, help_text=_("Only their readings can be submitted for approval.")
    )
    titles = model_fields(Procedure, "title") | translated_titles()
    for title in titles.values():
        title.wide = True  # type: ignore[attr-defined]
    retired = model_fields(Procedure, "retired") if procedure.pk else {}
    identity = model_fields(Procedure, "code") | titles | retired
    advice = _("If your quality manual has its own code and title, use those. Approval makes them final.")
    return [Section(_("Procedure"), {**identity, "authorised": authorised}, "" if procedure.pk else advice)]


def revision_sections(revision: Revision) -> list[Section]:
    rule: Any = DecisionRuleField(None, help_text=_("What a new run starts with. The customer may ask for another."))
    return [
        *nested("defaults", revision.procedure.behaviour.procedure_sections()),
        Section(_("Conformity"), {"decision_rule": rule}),
        Section(_("This revision"), model_fields(Revision, "changes")),
    ]


def translated_titles() -> Fields:
    advice = (
        _("For %(language)s certificates. Leave it empty to print the title above."),
        _("For certificates in this language. Leave it empty to print the title above."),
    )
    each = (translated_fields(Procedure, code, naming(code, *advice)) for code in further_languages())
    return {name: field for fields in each for name, field in fields.items()}
