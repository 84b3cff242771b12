"""What a customer gets is in the customer's language, whoever prepares it."""

import re

import pytest
from django.utils import translation

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs.snapshot import Snapshot
from certificates.rendering import content
from instruments.recall import reminders
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.support import example
from tests.support.lab import fresh
from tests.support.pdf import pages_of


def speaks(lab, language):
    lab.customers[0] = lab.change(lab.customers[0], language=language, email="customer@example.com")


def test_both_is_one_pdf_with_a_complete_part_in_each(lab):
    speaks(lab, "both")
    lab.change(Laboratory.current(), traceability="Own words.", traceability_cs="Vlastní slova.")
    lab.change(lab.gauges, title_cs="Deformační tlakoměry")
    pages = pages_of(lab.pdf(lab.submitted()))
    last = next(number for number, page in enumerate(pages, 1) if "Konec české části" in page)
    for number, page in enumerate(pages, 1):
        assert ("Strana {} z {}" if number <= last else "Page {} of {}").format(number, len(pages)) in page
    czech, english = " ".join(pages[:last]), " ".join(pages[last:])
    day = days_ago(1)
    assert all(each in czech for each in ("Vlastní slova.", "Deformační", f"{day.day}. {day.month}. {day.year}"))
    assert all(each in english for each in ("Own words.", "Dial pressure gauges", day.isoformat()))
    assert "End of the certificate" in pages[-1]
    assert "Konec kalibračního listu" not in czech
    figures = re.findall(r"\d+\.\d+", english.partition("Results")[2].partition("The error is")[0])
    assert len(figures) > 20
    assert re.findall(r"\d+,\d+", czech.partition("Výsledky ")[2].partition("Chyba je")[0])[-len(figures) :] == [
        each.replace(".", ",") for each in figures
    ]


@pytest.mark.parametrize("language", ["en", "cs"])
def test_nothing_that_is_frozen_or_printed_depends_on_who_looks(lab, language):
    speaks(lab, language)
    with translation.override("cs"):
        run = lab.submitted()
        digest, printed = Snapshot(run).digest, content.html(run.evaluation)
    run = fresh(run)
    assert (Snapshot(run).digest, content.html(run.evaluation)) == (digest, printed)
    assert submission.changes_since(run.evaluation, Snapshot(run)) == []
    assert f'<html lang="{language}"' in printed


def test_only_wording_that_is_printed_makes_an_evaluation_stale(lab):
    run = lab.submitted()
    lab.change(Laboratory.current(), traceability_cs="Vlastní slova.")
    assert submission.changes_since(run.evaluation, Snapshot(fresh(run))) == []
    speaks(lab, "cs")
    assert "the certificate's language" in submission.changes_since(run.evaluation, Snapshot(fresh(run)))


def test_an_order_follows_its_customer_unless_it_says_otherwise(lab):
    speaks(lab, "cs")
    gauge = lab.instrument(0, serial_number="A", **example.GAUGE)
    order = orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), [orders.Arrival(gauge)])
    blank = runs.blank_run(lab.technician, gauge, lab.gauges, item=order.items.get())
    run, clerk = runs.start(lab.technician, blank, Edit({})), lab.browser(lab.technician)
    assert Snapshot(fresh(run)).particulars["languages"] == ["cs"]
    receipt = clerk.get(f"/orders/{order.pk}/receipt/").text
    assert ("Za zákazníka" in receipt, "For the customer" in receipt, "Sign out" in receipt) == (True, False, True)
    lab.change(order, language="both")
    assert Snapshot(fresh(run)).particulars["languages"] == ["cs", "en"]
    assert clerk.get(f"/orders/{order.pk}/receipt/").text.count("<article") == 2


def test_a_reminder_is_in_the_customers_languages(lab, settings, mailoutbox):
    settings.EMAIL_URL = "memorymail://"
    speaks(lab, "both")
    day = lab.instrument(0, serial_number="A", due_on=days_ago(-3), **example.GAUGE).due_on
    reminders.send(None)
    (mail,) = mailoutbox
    assert mail.subject == "Termín kalibrace měřidel / Instruments due for calibration"
    assert f"{day.day}.\u00a0{day.month}.\u00a0{day.year}" in mail.body
    assert day.isoformat() in mail.body


def test_a_reading_shown_with_a_comma_can_be_typed_over(lab):
    run = lab.run()
    nominal = Snapshot(run).rows["as-found"][1].values["nominal"]
    lab.type(run, nominal, "indication_1", "1.250")
    bench, point = lab.browser(lab.change(lab.technician, language="cs")), lab.point(run, nominal).id
    assert f'data-cell="{point}:indication_1" value="1,250"' in bench.get(run.get_absolute_url()).text
    lab.type(run, nominal, "indication_1", "1,251", seen="1,250")
    assert lab.point(run, nominal).number("indication_1") == 1.251
