"""What a certificate says. It reads its evaluation and its own row, and never a record that can change."""

from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.formats import localize
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.bench import findings
from calibrations.kinds.base import Kind, Subject, kind_named
from calibrations.kinds.report import DECISIONS
from calibrations.runs import dates, statements
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from certificates.proof.models import SealKey
from certificates.register.models import Certificate
from certificates.rendering import qr
from labsys.core.documents import Document
from labsys.core.files.services import data_url
from labsys.core.forms.layout import Fact
from labsys.core.languages import english_name
from labsys.core.wording import day


def html(
    evaluation: Evaluation,
    certificate: Certificate | None = None,
    *,
    key: SealKey | None = None,
    on_screen: bool = False,
) -> str:
    """A complete part in each of the evaluation's languages. Without a certificate, a watermarked draft."""
    languages = evaluation.particulars.get("languages", ["en"])
    parts = []
    for language in languages:
        with translation.override(language):
            context = _part(evaluation, certificate, key, worded(evaluation.particulars, language))
            context |= {"language": language, "bilingual": _on_parts(languages), "is_last": language == languages[-1]}
            parts.append({**context, "html": render_to_string("certificates/parts/body.html", context)})
    style = mark_safe((settings.ASSETS_DIR / "static" / "certificate.css").read_text())
    context = {"parts": parts, "first": parts[0], "on_screen": on_screen, "style": style}
    return render_to_string("certificates/document.html", context)


def _on_parts(languages: list[str]) -> str:
    """A further language's catalogue names that language itself, and the English part is never translated."""
    if len(languages) == 1:
        return ""
    if translation.get_language() != "en":
        return _("This certificate has this part and an English part, which state the same results.")
    name = english_name(languages[0])
    article = "an" if name[0] in "AEIO" else "a"
    return f"This certificate has {article} {name} part and an English part, which state the same results."


def worded(particulars: Document, language: str) -> Document:
    """With the laboratory's own sentences in this language, where it has them."""
    own = {
        part: {name: particulars[part].get(f"{name}_{language}") or text for name, text in particulars[part].items()}
        for part in ("laboratory", "procedure")
    }
    return particulars | own


def _part(
    evaluation: Evaluation, certificate: Certificate | None, key: SealKey | None, particulars: Document
) -> Document:
    kind, subject = kind_named(particulars["instrument"]["kind"]), Subject(**particulars["subject"])
    laboratory, work = particulars["laboratory"], particulars["work"]
    outcomes = statements.outcomes(kind, subject, evaluation)
    return {
        **particulars,
        "title": _("Calibration certificate"),
        "certificate": certificate,
        "proof": certificate and key and {"key": key, "code": qr.data_url(certificate.check_url)},
        "evaluation": evaluation,
        "number": certificate.number if certificate else _("Draft"),
        "watermark": (_("Specimen") if certificate.specimen else "") if certificate else _("Draft"),
        "pictures": {name: data_url(laboratory[name]) for name in ("logo", "accreditation_mark", "stamp")},
        "contacts": [laboratory[name] for name in ("phone", "email", "website") if laboratory[name]],
        "job": _job(particulars, certificate),
        "item": item_facts(kind, subject, particulars, evaluation.worksheet),
        "method": method_facts(kind, subject, particulars),
        "conditions": kind.condition_facts(subject),
        "departures": [each for each in findings.of_figures(evaluation, work["reasons"]) if each.departure],
        "standards": [standard_facts(kind, subject, used) for used in subject.standards],
        "traceability": traceability_of(laboratory),
        "outcomes": outcomes,
        "accreditation": statements.accreditation_of(evaluation),
        "conformity": conformity_of(kind, subject, evaluation, outcomes),
        "calibrated_by": [_signed(each) for each in particulars["calibrated_by"]],
        "approved_by": certificate and _signed(certificate.signatory),
    }


def _given(*facts: tuple[str, Any]) -> list[Fact]:
    return [Fact(label, str(text)) for label, text in facts if text]


def _signed(who: Document) -> Document:
    return {**who, "signature": data_url(who["signature"])}


def _job(particulars: Document, certificate: Certificate | None) -> list[Fact]:
    work, months = particulars["work"], particulars["instrument"]["agreed_interval_months"]
    due_on = dates.due_on(work, certificate.decision if certificate else None)
    due = ngettext(
        "%(day)s, by the interval of %(months)s month agreed with the customer",
        "%(day)s, by the interval of %(months)s months agreed with the customer",
        months or 0,
    )
    return _given(
        (_("Customer's order"), work["order_reference"]),
        (_("Place of calibration"), work["site"] or _("The laboratory, at the address above")),
        (_("Date of receipt"), day(work["received_on"])),
        (_("Date of calibration"), dates.days_of_work(work)),
        (_("Date of issue"), localize(certificate.issued_on) if certificate else _("Not yet issued")),
        (_("Next calibration"), due_on and due % {"day": day(due_on), "months": months}),
    )


def item_facts(kind: Kind, subject: Subject, particulars: Document, worksheet: Document) -> list[Fact]:
    instrument, work = particulars["instrument"], particulars["work"]
    faults = ", ".join(str(kind.checklist.get(key, key)).lower() for key in work["inspection_faults"] or [])
    condition = str(Run.Inspection(work["inspection"]).label) if work["inspection"] else ""
    condition += f" ({faults})" if faults else ""
    adjustment = _("Adjusted") if work["adjusted"] else _("Not adjusted")
    return [
        *_given(
            (_("Item"), instrument["name"]),
            (_("Maker"), instrument["maker"] or _("Not stated")),
            (_("Type"), instrument["model"] or _("Not stated")),
            (_("Serial number"), instrument["serial_number"]),
            (_("Asset number"), instrument["asset_number"]),
        ),
        *kind.item_facts(subject, worksheet),
        *_given(
            (_("Condition"), ". ".join(filter(None, [condition, work["inspection_note"]]))),
            (_("Adjustment"), ". ".join(filter(None, [adjustment, work["adjusted"] and work["adjustment_note"]]))),
        ),
    ]


def method_facts(kind: Kind, subject: Subject, particulars: Document) -> list[Fact]:
    procedure = _("%(code)s, revision %(revision)s: %(title)s") % particulars["procedure"]
    return [Fact(_("Procedure"), procedure), *kind.method_facts(subject)]


def standard_facts(kind: Kind, subject: Subject, used: Document) -> Document:
    calibration = used["calibration"] or {}
    return {
        **used,
        "role": next(role.label for role in kind.roles_of(subject.setup) if role.name == used["role"]),
        "calibrated_on": day(calibration.get("calibrated_on")),
        "valid_until": day(calibration.get("valid_until")),
    }


def traceability_of(laboratory: Document) -> str:
    return laboratory["traceability"] or _(
        "The results are traceable to the International System of Units (SI) through the calibrations of these "
        "standards."
    )


def conformity_of(
    kind: Kind, subject: Subject, evaluation: Evaluation, outcomes: list[statements.Outcome]
) -> Document | None:
    rule = evaluation.worksheet.get("decision_rule")
    if not rule or not outcomes or not outcomes[-1].decision:
        return None
    covers = _(
        "The statement covers each final result that has a verdict in the tables, and gives the least favourable one. "
        "Specification: %(specification)s."
    )
    if outcomes[-1].report.requirements:
        covers = _(
            "The statement covers each final result that has a verdict in the tables and each requirement below, and "
            "gives the least favourable verdict. Specification: %(specification)s."
        )
    return {
        "final": outcomes[-1],
        "as_found": outcomes[0] if len(outcomes) > 1 and outcomes[0].decision else None,
        "covers": covers % {"specification": kind.limits_in_words(subject)},
        "rule": statements.rule_in_words(rule, subject.unit, evaluation.result),
        "requirements": [(words, DECISIONS[decision]) for words, decision in outcomes[-1].report.requirements],
    }
