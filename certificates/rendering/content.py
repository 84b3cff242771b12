"""What a certificate says. It reads its evaluation and its own row, and never a record that can change."""

from dataclasses import dataclass
from typing import Any, Final, cast

from django.conf import settings
from django.template.loader import render_to_string
from django.utils import translation
from django.utils.formats import localize
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from calibrations.bench import findings
from calibrations.kinds.base import Kind, Subject
from calibrations.kinds.report import DECISIONS
from calibrations.runs import dates, statements
from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from calibrations.runs.particulars import Particulars, Person, UsedStandard, kind_and_subject, languages_of
from certificates.proof.models import SealKey
from certificates.register.models import Certificate
from certificates.rendering import qr
from labsys.core.files.services import data_url
from labsys.core.forms.layout import Fact
from labsys.core.languages import english_name
from labsys.core.wording import day

PICTURES: Final = ("logo", "accreditation_mark", "stamp")


@dataclass(frozen=True)
class Conformity:
    final: statements.Outcome
    as_found: statements.Outcome | None
    covers: str
    rule: str
    requirements: list[tuple[str, str]]


class Content:
    """What both the PDF and the DCC say, in the active language."""

    def __init__(self, evaluation: Evaluation, language: str) -> None:
        self.evaluation, self.language = evaluation, language
        self.particulars = particulars = _translated(evaluation.particulars, language)
        self.kind, self.subject = kind, subject = kind_and_subject(particulars)
        self.laboratory, self.customer, self.work = (
            particulars["laboratory"],
            particulars["customer"],
            particulars["work"],
        )
        procedure = _("%(code)s, revision %(revision)s: %(title)s") % particulars["procedure"]
        self.item = _item_facts(self)
        self.method = [Fact(_("Procedure"), procedure), *kind.method_facts(subject)]
        self.conditions = kind.condition_facts(subject)
        self.departures = [each for each in findings.of_figures(evaluation, self.work["reasons"]) if each.departure]
        self.standards = [StandardLine(self, used) for used in particulars["subject"]["standards"]]
        self.traceability = self.laboratory["traceability"] or _(
            "The results are traceable to the International System of Units (SI) through the calibrations of these "
            "standards."
        )
        self.outcomes = statements.outcomes(kind, subject, evaluation)
        self.accreditation = statements.accreditation_of(evaluation)
        self.conformity = _conformity(kind, subject, evaluation, self.outcomes)


class StandardLine:
    def __init__(self, content: Content, used: UsedStandard) -> None:
        self.label, self.maker, self.model = used["label"], used.get("maker"), used.get("model")
        self.role = next(
            each.label for each in content.kind.roles_of(content.subject.setup) if each.name == used["role"]
        )
        self.calibration = calibration = used["calibration"]
        self.calibrated_on = day(calibration["calibrated_on"]) if calibration else ""
        self.valid_until = day(calibration["valid_until"]) if calibration else ""


class Part(Content):
    """The template's context for one language: its attributes are the template's variables."""

    def __init__(
        self, evaluation: Evaluation, language: str, certificate: Certificate | None, key: SealKey | None
    ) -> None:
        super().__init__(evaluation, language)
        laboratory, languages = self.laboratory, languages_of(self.particulars)
        self.title, self.certificate = _("Calibration certificate"), certificate
        self.bilingual, self.is_last = _bilingual_notice(languages), language == languages[-1]
        self.proof = certificate and key and {"key": key, "code": qr.data_url(certificate.check_url)}
        self.number = certificate.number if certificate else _("Draft")
        self.watermark = (_("Specimen") if certificate.specimen else "") if certificate else _("Draft")
        self.pictures = {name: data_url(laboratory[name]) for name in PICTURES}
        self.contacts = list(filter(None, (laboratory["phone"], laboratory["email"], laboratory["website"])))
        self.job = _job_facts(self.particulars, certificate)
        self.calibrated_by = [_signed(each) for each in self.particulars["calibrated_by"]]
        self.approved_by = certificate and _signed(certificate.signatory)
        self.html = render_to_string("certificates/parts/body.html", vars(self))


def html(
    evaluation: Evaluation,
    certificate: Certificate | None = None,
    *,
    key: SealKey | None = None,
    on_screen: bool = False,
) -> str:
    """Renders a complete part in each of the evaluation's languages. Without a certificate, a watermarked draft."""
    parts = []
    for language in languages_of(evaluation.particulars):
        with translation.override(language):
            parts.append(Part(evaluation, language, certificate, key))
    style = mark_safe((settings.ASSETS_DIR / "static" / "certificate.css").read_text())
    context = {"parts": parts, "first": parts[0], "on_screen": on_screen, "style": style}
    return render_to_string("certificates/document.html", context)


def _bilingual_notice(languages: list[str]) -> str:
    """Words the notice of two parts. A further language's catalogue names that language itself."""
    if len(languages) == 1:
        return ""
    if translation.get_language() != "en":
        return _("This certificate has this part and an English part, which state the same results.")
    name = english_name(languages[0])
    article = "an" if name[0] in "AEIO" else "a"
    return f"This certificate has {article} {name} part and an English part, which state the same results."


def _translated(particulars: Particulars, language: str) -> Particulars:
    """Puts in the laboratory's own sentences in this language, where it has them."""
    parts = {"laboratory": particulars["laboratory"], "procedure": particulars["procedure"]}
    own = {
        key: {name: part.get(f"{name}_{language}") or part.get(name) for name in part} for key, part in parts.items()
    }
    return cast(Particulars, {**particulars, **own})


def _given(*facts: tuple[str, Any]) -> list[Fact]:
    return [Fact(label, str(text)) for label, text in facts if text]


def _signed(who: Person) -> dict[str, object]:
    return {**who, "signature": data_url(who["signature"])}


def _job_facts(particulars: Particulars, certificate: Certificate | None) -> list[Fact]:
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


def _item_facts(content: Content) -> list[Fact]:
    kind, instrument, work = content.kind, content.particulars["instrument"], content.work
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
        *kind.item_facts(content.subject, content.evaluation.worksheet),
        *_given(
            (_("Condition"), ". ".join(filter(None, [condition, work["inspection_note"]]))),
            (
                _("Adjustment"),
                ". ".join(filter(None, [adjustment, work["adjustment_note"] if work["adjusted"] else None])),
            ),
        ),
    ]


def _conformity(
    kind: Kind, subject: Subject, evaluation: Evaluation, outcomes: list[statements.Outcome]
) -> Conformity | None:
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
    return Conformity(
        final=outcomes[-1],
        as_found=outcomes[0] if len(outcomes) > 1 and outcomes[0].decision else None,
        covers=covers % {"specification": kind.limits_in_words(subject)},
        rule=statements.rule_in_words(rule, subject.unit, evaluation.result),
        requirements=[(str(words), str(DECISIONS[decision])) for words, decision in outcomes[-1].report.requirements],
    )
