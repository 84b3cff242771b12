"""A made-up language with German's numbers and no catalogue needs only its line in the settings."""

import re

import pytest
from django.utils import formats, translation

from calibrations.bench import submission
from calibrations.procedures import services as procedures
from calibrations.procedures.models import Procedure
from calibrations.runs.snapshot import Snapshot
from certificates.amendments import changes
from certificates.dcc.export import document
from certificates.rendering import content
from labsys.core import wording
from labsys.core.errors import Invalid
from labsys.core.languages import document_languages
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from tests.support.lab import fresh


@pytest.fixture(autouse=True)
def further(settings):
    settings.LANGUAGES = [*settings.LANGUAGES, ("xx", "Elvish")]
    # Django gives these to a language that has no formats of its own.
    settings.DECIMAL_SEPARATOR, settings.THOUSAND_SEPARATOR, settings.NUMBER_GROUPING = ",", ".", 3
    for model in (Laboratory, Procedure):
        model.__init_subclass__()  # As on starting with these settings.
    yield
    formats.reset_format_cache()


@pytest.mark.parametrize(
    ("figure", "shown"),
    [(1234.5, "1.234,5"), ("-1234567.0500", "−1.234.567,0500"), ("+100", "+100"), ("1e-10", "1e−10"), ("0.10", "0,10")],
)
def test_a_figure_keeps_its_digits(figure, shown):
    with translation.override("xx"):
        assert wording.number(figure) == shown


def test_customers_can_have_it_alone_or_with_english():
    assert document_languages() == [
        ("en", "English"),
        ("cs", "Czech"),
        ("both", "Czech and English"),
        ("xx", "Elvish"),
        ("xx+en", "Elvish and English"),
    ]
    with translation.override("cs"):
        assert [label for _code, label in document_languages()[:3]] == ["Angličtina", "Čeština", "Čeština a angličtina"]


def test_its_wordings_are_kept_beside_the_czech_ones(lab):
    api = lab.api(lab.admin)
    api.patch("/api/v1/laboratory/", {"traceability_cs": "Slova.", "accreditation_xx": "Claim."})
    shown = api.patch("/api/v1/laboratory/", {"traceability_xx": "Words.", "accreditation_xx": ""}).json()
    assert [shown[f"traceability_{code}"] for code in ("cs", "xx")] == ["Slova.", "Words."]
    assert Laboratory.current().translations == {"cs": {"traceability": "Slova."}, "xx": {"traceability": "Words."}}
    assert api.patch("/api/v1/laboratory/", {"accreditation_xx": "x" * 501}).status_code == 400
    assert "Statement of traceability, in Elvish" in lab.browser(lab.admin).get("/laboratory/").text


def test_its_title_can_be_added_to_an_approved_procedure_once(lab):
    procedure = procedures.save_procedure(lab.manager, lab.gauges, Edit({"title_xx": "Dials"}))
    with translation.override("xx"):
        assert procedure.shown_title == "Dials"
    with pytest.raises(Invalid, match="keeps its code and title"):
        procedures.save_procedure(lab.manager, procedure, Edit({"title_xx": "Other"}))


def test_a_certificate_prints_its_wordings_and_only_those_make_it_stale(lab):
    lab.change(lab.customers[0], language="xx+en")
    lab.change(Laboratory.current(), traceability="Main words.", traceability_xx="Further words.")
    run = lab.submitted()
    own, english = content.html(run.evaluation).split("End of this part.")
    assert ("Further words." in own, "Main words." in own, "Main words." in english) == (True, False, True)
    assert "This certificate has an Elvish part and an English part" in english
    lab.change(Laboratory.current(), traceability_cs="Slova.")
    assert submission.changes_since(run.evaluation, Snapshot(fresh(run))) == []
    lab.change(Laboratory.current(), traceability_xx="New words.")
    assert submission.changes_since(run.evaluation, Snapshot(fresh(run))) == ["the laboratory's profile"]
    later = fresh(run).evaluation
    later.particulars = Snapshot(fresh(run)).particulars_with(later.result)
    assert changes.between(run.evaluation, later) == [
        changes.Change("Statement of traceability, in Elvish", "Further words.", "New words.")
    ]


def test_the_dcc_has_the_engines_digits_whatever_is_printed(lab, untypeset):
    certificate = lab.approve(lab.submitted())
    evaluation = certificate.evaluation
    evaluation.result["points"][0]["reported"]["reference"] = "-1234.50"
    figures = {}
    for language in ("en", "xx"):
        evaluation.particulars["languages"] = [language]
        figures[language] = re.findall(r"<si:\w+>([^<\n]+)<", document(certificate).decode())
    assert figures["xx"] == figures["en"]
    assert any(each.startswith("-1234.50 ") for each in figures["xx"])
    assert "<td>−1.234,50</td>" in content.html(evaluation, certificate)
