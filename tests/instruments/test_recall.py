import datetime
import email
import email.policy
import smtplib
import socket
import ssl

import pytest
from dateutil.relativedelta import relativedelta
from django.core.mail import EmailMessage
from django.core.mail.backends import locmem

from calibrations.orders import services as orders
from calibrations.orders.models import Order
from certificates.issued import withdrawal
from instruments.recall import reminders
from instruments.register import services
from labsys.core import jobs
from labsys.core.errors import Refusal
from labsys.core.models import Job, Laboratory
from labsys.core.records import Edit
from labsys.demo.staff import days_ago
from tests.support import example
from tests.support.lab import work
from tests.support.processes import free_port


def due(lab, serial, days, customer=0, **details):
    return lab.instrument(customer, serial_number=serial, due_on=days_ago(-days), **example.GAUGE, **details)


@pytest.fixture
def mail(lab, settings, mailoutbox):
    settings.EMAIL_URL = "memorymail://"
    for index, customer in enumerate(lab.customers[:2]):
        lab.change(customer, email=f"customer{index}@example.com")
    return mailoutbox


def test_due_lists(lab):
    late, soon = due(lab, "late", -1), due(lab, "soon", 9)
    due(lab, "on the day", 10)
    due(lab, "gone", 1, archived=True)
    api, query = lab.api(lab.erp), f"?due_before={days_ago(-10)}"
    assert {each["id"] for each in api.get(f"/api/v1/instruments/{query}").json()["results"]} == {late.pk, soon.pk}
    assert api.get("/api/v1/instruments/?due_before=soon").status_code == 400
    page = lab.browser(lab.technician).get(f"/due-dates/{query}").text
    assert (page.count("Overdue"), page.count("Due soon")) == (1, 1)


def test_a_changed_interval_moves_the_due_date(lab):
    def changed(instrument, months, **more):
        edit = Edit({"agreed_interval_months": months, **more})
        return services.save_instrument(lab.technician, instrument, edit).due_on

    calibrated = lab.approve(lab.submitted()).instrument
    for months in (12, 6):
        assert changed(calibrated, months) == days_ago(1) + relativedelta(months=months)
    assert changed(calibrated, None) is None
    imported = due(lab, "imported", 0)
    assert changed(imported, 12) == days_ago(0)
    assert changed(imported, 24, due_on=datetime.date(2040, 5, 20)) == datetime.date(2040, 5, 20)
    assert changed(imported, 6) == datetime.date(2038, 11, 20)


def test_a_new_interval_does_not_count_from_a_withdrawn_certificate(lab):
    certificate = lab.approve(lab.submitted())
    withdrawal.withdraw_confirmed(lab.manager, certificate, "A leak.")
    edit = Edit({"agreed_interval_months": 12})
    assert services.save_instrument(lab.technician, certificate.instrument, edit).due_on is None


def test_an_agreed_interval_does_not_pass_to_a_new_owner_unnoticed(lab):
    def sold(reason=""):
        return services.save_instrument(lab.technician, gauge, Edit({"customer": lab.customers[1]}, reason=reason))

    gauge = lab.instrument(0, serial_number="sold", agreed_interval_months=12, **example.GAUGE)
    with pytest.raises(Refusal, match="former customer"):
        sold()
    assert sold("They agree to 12 months.").customer == lab.customers[1]


def test_a_customer_gets_one_mail_and_each_due_date_once(lab, mail):
    first, here = due(lab, "first", 10), due(lab, "here", 10)
    for serial, days, customer in (("second", -3, 0), ("far", 31, 0), ("ancient", -400, 0), ("no address", 1, 2)):
        due(lab, serial, days, customer)
    due(lab, "declined", 1, 1)
    lab.change(lab.customers[1], reminders=False)
    orders.receive(lab.technician, Order(customer=here.customer), Edit({}), [orders.Arrival(here)])
    for _sweep in range(2):
        jobs.sweep()
        work()
    assert Job.objects.filter(handler="reminders").count() == 1
    reminders.send(None)
    assert [each.to for each in mail] == [["customer0@example.com"]]
    assert [line.rpartition("(")[2] for line in mail[0].body.splitlines() if "(" in line] == ["second)", "first)"]
    assert "Reminded" in lab.browser(lab.technician).get("/due-dates/").text
    lab.change(first, due_on=days_ago(-20))
    Job.objects.update(created_at=Job.objects.get().created_at - datetime.timedelta(days=1))
    jobs.sweep()
    work()
    assert (len(mail), "second" in mail[1].body) == (2, False)


def test_nothing_is_sent_or_noted_until_mail_is_set_up(lab, mail, settings):
    settings.EMAIL_URL = ""
    instrument = due(lab, "A", 1)
    jobs.sweep()
    reminders.send(None)
    assert (mail, Job.objects.count(), instrument.reminders.count()) == ([], 0, 0)


def test_a_mail_that_fails_is_tried_again_and_holds_up_no_other(lab, mail, monkeypatch):
    due(lab, "A", 1)
    due(lab, "B", 2, 1)
    send = EmailMessage.send

    def refuse_the_first(message):
        if message.to == ["customer0@example.com"]:
            raise OSError("mailbox full")
        return send(message)

    with monkeypatch.context() as patch:
        patch.setattr(EmailMessage, "send", refuse_the_first)
        with pytest.raises(Refusal, match="mailbox full"):
            reminders.send(None)
    reminders.send(None)
    assert [each.to for each in mail] == [["customer1@example.com"], ["customer0@example.com"]]


@pytest.mark.parametrize(
    ("step", "error", "words"),
    [
        (
            "open",
            socket.gaierror(-2, "Name or service not known"),
            "name is not known. The operator should check EMAIL_URL.",
        ),
        ("open", TimeoutError("timed out"), "did not answer in time."),
        ("open", ssl.SSLError(1, "[SSL: WRONG_VERSION_NUMBER] (_ssl.c:1006)"), "may not be trusted."),
        ("open", smtplib.SMTPAuthenticationError(535, b"Bad\nlogin"), "check EMAIL_URL. It answered “535 Bad login”."),
        ("open", smtplib.SMTPNotSupportedError("STARTTLS"), "that EMAIL_URL asks for."),
        (
            "send_messages",
            smtplib.SMTPRecipientsRefused({"customer0@example.com": (550, b"No such user")}),
            "refused the recipient's address. It answered “550 No such user”.",
        ),
        ("send_messages", smtplib.SMTPSenderRefused(553, b"No", "a@b"), "sender's address. It answered “553 No”."),
        ("send_messages", smtplib.SMTPDataError(554, b"Spam"), "did not take the mail. It answered “554 Spam”."),
        ("send_messages", smtplib.SMTPServerDisconnected("closed"), "broke off."),
        ("send_messages", UnicodeError("label too long"), "cannot be used in a mail."),
    ],
)
def test_a_failure_is_told_in_words_and_notes_nothing(lab, mail, monkeypatch, step, error, words):
    def fail(*arguments):
        calls.append(step)
        raise error

    calls, instruments = [], [due(lab, "A", 1), due(lab, "B", 2, 1)]
    monkeypatch.setattr(locmem.EmailBackend, step, fail)
    with pytest.raises(Refusal, match="could not be sent: 2") as refused:
        reminders.send(None)
    assert refused.value.message.endswith(words)
    assert len(calls) == (1 if step == "open" else 2)
    assert not any(each.reminders.exists() for each in instruments)


def test_the_due_dates_say_that_the_mail_server_is_down(lab, mail, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    due(lab, "A", 1)
    jobs.sweep()
    work()
    page = lab.browser(lab.technician).get("/due-dates/").text
    assert "The mail server cannot be reached" in page and "Errno" not in page


@pytest.mark.parametrize("name", ['Lab "A", <b@example.com>\r\nBcc: c@example.com', "Měřidla, s.r.o."])
def test_the_laboratory_s_name_stays_text_in_the_header(lab, mail, name):
    lab.change(Laboratory.current(), name=name)
    due(lab, "A", 1)
    reminders.send(None)
    sent = email.message_from_bytes(mail[0].message().as_bytes(), policy=email.policy.default)
    senders = [(each.display_name, each.addr_spec) for each in sent["From"].addresses]
    assert (senders, sent["Bcc"]) == ([(" ".join(name.split()), "laboratory@example.com")], None)
