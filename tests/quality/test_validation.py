"""The published examples, the command and the page."""

import dataclasses
import hashlib
import json
import os
import subprocess
import sys
from decimal import Decimal

import pytest
from django.conf import settings
from django.db import IntegrityError, transaction

from certificates.rendering import pdf
from labsys import cli, metrology
from labsys.core.models import Job
from labsys.metrology import coverage
from quality.validation import comparison, services
from quality.validation.example import Difference, Example, Figure
from quality.validation.examples import EXAMPLES
from quality.validation.models import Validation, ValidationReport
from tests.support.lab import work
from tests.support.pdf import text_of


@pytest.fixture
def two_examples(monkeypatch):
    monkeypatch.setattr(comparison, "EXAMPLES", {key: EXAMPLES[key] for key in ("pressure-gauge", "ea-weight")})


@pytest.fixture
def unset(monkeypatch):
    """The report stays HTML."""
    monkeypatch.setattr(pdf, "render", str.encode)


@pytest.fixture
def wrong_factor(monkeypatch):
    monkeypatch.setattr(coverage, "_trapezoid", lambda a1, a2: 1.9)


def judged(found, reference="1.20", **more):
    figure = Figure("A figure", reference, lambda: found, **more)
    return comparison.compare(Example("key", "Title", "Source", "Inputs", [figure])).figures[0]


@pytest.mark.parametrize("key", EXAMPLES)
def test_the_engine_reproduces_the_example(key):
    assert [each for each in comparison.compare(EXAMPLES[key]).figures if each.verdict == "disagrees"] == []


def test_every_known_difference_is_a_real_one():
    for example in EXAMPLES.values():
        if figures := [dataclasses.replace(each, difference=None) for each in example.figures if each.difference]:
            compared = comparison.compare(dataclasses.replace(example, figures=figures))
            assert {each.verdict for each in compared.figures} == {"disagrees"}, example.key


@pytest.mark.parametrize(
    ("found", "verdict"),
    [
        *[(each, "agrees") for each in (1.195, 1.205, "1.2")],
        *[(each, "disagrees") for each in (1.1949, 1.2051, -1.2, "1.201", float("nan"), float("inf"), None)],
    ],
)
def test_the_tolerance_is_half_the_last_printed_digit_and_a_reported_figure_has_none(found, verdict):
    assert judged(found).verdict == verdict


def test_a_known_difference_is_held_to_the_expected_figure_and_not_the_printed_one():
    verdicts = [judged(each, difference=Difference("1.213", "Why.")).verdict for each in (1.213, 1.214, 1.2)]
    assert verdicts == ["known-difference", "disagrees", "disagrees"]


def test_only_monte_carlo_has_a_wider_tolerance():
    wider = [each for example in EXAMPLES.values() for each in example.figures if each.scatter]
    assert wider
    assert all(
        "monte_carlo" in each.found and Decimal(each.scatter) < abs(Decimal(each.reference)) / 50 for each in wider
    )


@pytest.mark.parametrize(("change", "word"), [({"unit": "furlong"}, "unit"), ({"influences": {}}, "Abbe")])
def test_an_example_that_is_refused_or_blocked_disagrees(change, word):
    example = EXAMPLES["caliper"]
    compared = comparison.compare(dataclasses.replace(example, worksheet=example.worksheet | change))
    assert all(each.verdict == "disagrees" and word in each.error for each in compared.figures)


def test_the_command_needs_no_data_and_leaves_only_its_report(tmp_path):
    here, home, scratch = folders = [tmp_path / name for name in ("here", "home", "scratch")]
    for folder in folders:
        folder.mkdir()
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": str(settings.PACKAGE_DIR.parent)}
    environment |= {"HOME": str(home), "TMPDIR": str(scratch), "LABSYS_DATA_DIR": str(home / "data")}
    done = subprocess.run(
        [sys.executable, "-m", "labsys", "validate"], cwd=here, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    (report,) = (each for each in tmp_path.rglob("*") if each not in folders and ".cache" not in each.parts)
    assert (report.parent, done.stdout.splitlines()[-1]) == (here, f"Report: {report}")
    text = text_of(report.read_bytes())
    for words in (
        *("Passed", "Figures that disagree: 0", "No metrologist has reviewed", "Signature"),
        *comparison.installed_versions().values(),
        *(str(each.title) for each in EXAMPLES.values()),
        "Standard uncertainty u kPa 0.294 0.29398 ± 0.0005 Agrees",
        "Humidity: U as reported %RH 1.9 1.7 1.7 exact Known difference (b)",
        "(b) This is a slip in the procedure's conclusion.",
        "Density kg/m³ derived 1.1993",
    ):
        assert words in text


def test_a_wrong_coverage_factor_fails_the_command_and_the_report(two_examples, wrong_factor, tmp_path, capsys):
    assert cli.main(["validate", "--output", str(tmp_path / "report.pdf")]) == 1
    assert "Coverage factor k: computed 1.90, expected 1.89" in capsys.readouterr().out
    text = text_of((tmp_path / "report.pdf").read_bytes())
    assert "Failed The engine that was tested disagrees" in text
    assert "Coverage factor k 1.89 1.90 exact Disagrees" in text
    assert "Passed" not in text


def test_json_writes_a_file_only_if_one_is_named(two_examples, unset, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for more, files in (([], []), (["--output", "a.pdf"], ["a.pdf"])):
        assert cli.main(["validate", "--json", *more]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert (printed["passed"], printed["counts"]) == (True, {"agrees": 8, "known-difference": 2, "disagrees": 0})
        assert [each.name for each in tmp_path.iterdir()] == files


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--language", "xx", "no language 'xx'"),
        ("--output", "", "is a folder"),
        ("--output", "missing/a.pdf", "no folder missing"),
        ("--output", "notes.txt", "not replaced"),
        ("--output", "a" * 300, "cannot be written"),
    ],
)
def test_bad_input_is_one_line(two_examples, unset, tmp_path, monkeypatch, capsys, option, value, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("Mine.")
    assert cli.main(["validate", option, value]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line
    assert [each.read_text() for each in tmp_path.iterdir()] == ["Mine."]


def test_the_page_runs_a_job_and_keeps_its_report(lab, two_examples, unset):
    page, auditor = lab.browser(lab.manager), lab.browser(lab.person("visitor", "auditor"))
    assert "There is no report yet" in page.get("/validations/").text
    assert "Run the validation</button>" not in auditor.get("/validations/").text
    address = page.post("/validations/new/").url
    assert page.post("/validations/new/").url == address
    job = Job.objects.get(handler="validation")
    assert job.queue == "long"
    assert "<progress" in page.get(address).text
    assert page.get(f"{address}pdf/").status_code == 409
    work()
    assert page.get(address, headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    assert "Known differences: 2. Figures that disagree: 0." in auditor.get(address).text
    first = auditor.get(f"{address}pdf/").content
    assert lab.manager.name in first.decode()

    services.make_report(job, **job.arguments)
    assert page.post("/validations/new/").url != address
    work()
    assert auditor.get("/validations/").text.count("Download the PDF") == 2
    assert auditor.get(f"{address}pdf/").content == first


def test_the_database_refuses_to_change_a_report(lab, two_examples, unset):
    services.start(lab.manager, "en")
    work()
    reports, validations = ValidationReport.objects.all(), Validation.objects.all()
    for change in (lambda: reports.update(passed=False), reports.delete, lambda: validations.update(language="cs")):
        with pytest.raises(IntegrityError, match="final"), transaction.atomic():
            change()


def test_the_page_shows_a_disagreement(lab, two_examples, unset, wrong_factor):
    page = lab.browser(lab.manager)
    address = page.post("/validations/new/").url
    work()
    assert "Do not rely on its results" in page.get("/validations/").text
    assert page.get(address).text.count("<details open>") == 1


def test_the_page_says_when_the_engine_is_newer_than_the_last_report(lab, two_examples, unset, monkeypatch):
    def shown(version):
        monkeypatch.setattr(metrology, "ENGINE_VERSION", version)
        return lab.browser(lab.manager).get("/validations/").text

    shown("1.9")
    services.start(lab.manager, "en")
    work()
    assert "Run the validation again" not in shown("1.9")
    assert "The installed engine is newer" in shown("1.10")
    assert "The installation has changed" in shown("1.8")
    assert "Engine: 1.9 in the report, 1.8 installed." in shown("1.8")


def test_the_report_is_in_the_language_of_whoever_asked(lab, two_examples, unset):
    services.start(lab.manager, "cs")
    work()
    content = bytes(ValidationReport.objects.get().content).decode()
    assert '<html lang="cs"' in content
    assert "0,29398" in content


def test_a_report_that_cannot_be_made_is_no_verdict(lab, two_examples, monkeypatch):
    monkeypatch.setattr(pdf, "render", lambda html: 1 / 0)
    validation = services.start(lab.manager, "en")
    work()
    assert "Try again" in lab.browser(lab.manager).get(validation.get_absolute_url()).text
    answer = lab.api(lab.erp).get(f"/api/v1/validations/{validation.pk}/").json()
    assert (answer["status"], answer["report"]) == ("failed", None)


def test_the_api_has_the_same(lab, two_examples, unset):
    api = lab.api(lab.erp)
    assert api.post("/api/v1/validations/", {"language": "xx"}).status_code in (400, 422)
    assert not Validation.objects.exists()
    started = api.post("/api/v1/validations/")
    address = started["Location"]
    assert (started.status_code, started.json()["status"], started.json()["report"]) == (202, "pending", None)
    assert api.get(f"{address}outcome/").status_code == 409
    work()
    done = api.get(address).json()
    assert (done["status"], done["report"]["passed"], done["report"]["changed_since"]) == ("done", True, {})
    assert hashlib.sha256(api.get(f"{address}pdf/").content).hexdigest() == done["report"]["sha256"]
    assert api.get(f"{address}outcome/").json()["examples"][0]["figures"][1]["computed"] == "0.29398"
    assert api.get("/api/v1/validations/").json()["results"] == [done]
    assert api.get("/api/v1/validations/?export=csv").status_code == 200
    assert {api.patch(address, {}).status_code, api.delete(address).status_code} == {405}
