from decimal import Decimal

import pytest
from django.test import Client
from django.utils import translation
from hypothesis import given, settings
from hypothesis import strategies as st

from labsys.core import jobs, wording
from labsys.core.forms.fields import NumberField, NumbersField, TableField
from labsys.core.models import Laboratory
from labsys.demo.staff import days_ago
from labsys.tabular.numbers import parse_number
from tests.support import example
from tests.support.lab import fresh

CZECH = {"Accept-Language": "de, cs-CZ;q=0.8, en;q=0.5"}


@pytest.mark.parametrize(
    ("figure", "czech"),
    [
        ("0.0500", "0,0500"),
        ("999.12345", "999,12345"),
        ("-1013.250", "−1\u00a0013,250"),
        (1234567, "1\u00a0234\u00a0567"),
        ("1.25e-9", "1,25e−9"),
    ],
)
def test_a_figure_keeps_its_digits_in_both_languages(figure, czech):
    assert wording.number(figure) == str(figure).replace("-", "−")
    with translation.override("cs"):
        assert wording.number(figure) == czech


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.decimals(-(10**7), 10**7, places=3))
def test_what_a_czech_page_shows_reads_back(exact):
    value = float(exact)
    with translation.override("cs"):
        assert parse_number(wording.number(exact)) == parse_number(wording.as_typed(str(exact))) == Decimal(exact)
        fields = (NumberField(), value), (NumbersField(""), [value, 1.5]), (TableField("", "ab"), [[value, 1.5]])
        for field, stored in fields:
            assert field.clean(field.prepare_value(stored)) == stored


def test_the_engines_figures_are_localised_and_peoples_words_are_not():
    with translation.override("cs"):
        assert wording.day("2026-12-20") == "20.\u00a012.\u00a02026"
        missing = wording.sentence("Readings are missing at {points} {unit}.", {"points": "1.5, 2", "unit": "mm"}, "")
        assert missing == "Chybějí odečty při 1,5; 2 mm."
        facts = {"point": "23.5 °C", "sensor": "P1.2", "reason": "Damage"}
        excluded = wording.sentence("At {point}, {sensor} is excluded: {reason}", facts, "")
        assert excluded == "Při 23,5 °C je snímač P1.2 vyloučen: Damage"


def test_a_visitor_gets_the_browsers_language_until_they_switch(lab):
    visitor = Client(headers=CZECH)
    assert "Přihlásit se" in visitor.get("/sign-in/").text
    assert "Sign in" in visitor.post("/language/", {"language": "en", "next": "/sign-in/"}, follow=True).text
    assert visitor.post("/language/", {"language": "de"}).status_code == 400
    assert translation.get_language() == "en"


def test_a_users_choice_follows_them_to_another_browser(lab):
    moved = lab.browser(lab.technician).post("/language/", {"language": "cs", "next": "https://example.com/"})
    assert (moved.url, fresh(lab.technician).language) == ("/", "cs")
    assert "Odhlásit se" in lab.browser(lab.technician).get("/", headers={"Accept-Language": "en"}).text


def test_the_api_speaks_czech_only_when_asked(lab):
    api = lab.api(lab.change(lab.erp, language="cs"))
    api.cookies["django_language"] = "cs"
    sent = {"name": "Made up", "address": "Nowhere", "language": "de"}
    english, czech = (api.post("/api/v1/customers/", sent, headers=each).json() for each in ({}, CZECH))
    assert english["code"] == czech["code"]
    assert "not a valid choice" in english["errors"][0]["detail"]
    assert "není platnou" in czech["errors"][0]["detail"]
    assert api.post("/api/v1/customers/", {**sent, "language": "both"}).json()["language"] == "both"


def test_a_job_speaks_the_language_of_whoever_asked(lab, settings):
    settings.EMAIL_URL = "memorymail://"
    Laboratory.objects.update(email="")
    lab.change(lab.customers[0], email="quality@example.com")
    lab.instrument(0, serial_number="Due", due_on=days_ago(-5), **example.GAUGE)
    with translation.override("cs"):
        job = jobs.enqueue("reminders", "asked")
    jobs.run(job.pk)
    assert fresh(job).error.startswith("Připomínky potřebují odesílatele.")
