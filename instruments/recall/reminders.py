"""E-mail to customers whose instruments come due: one mail a customer, and once for each due date."""

import datetime
from collections import defaultdict

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Exists
from django.utils import timezone, translation
from django.utils.crypto import salted_hmac
from django.utils.encoding import punycode
from django.utils.formats import localize
from django.utils.translation import gettext as _

from instruments.register import due
from instruments.register.models import Customer, Instrument, Reminder
from labsys.core import mail
from labsys.core.errors import Refusal
from labsys.core.models import Job, Laboratory


def send(job: Job | None) -> None:
    """A customer whose mail the server does not take is tried again next time, and holds up nobody else."""
    if not settings.EMAIL_URL or not (owed := _owed()):
        return
    laboratory = Laboratory.current()
    if not mail.is_set_up(laboratory):
        raise Refusal("no-sender", _("Reminders need a sender. Give the laboratory's e-mail in its profile."))
    unsent, causes = 0, []
    for tried, (customer, instruments) in enumerate(owed.items()):
        # Another worker may have got here first.
        untold = [
            Reminder(instrument=each, due_on=each.due_on, sent_to=customer.email)
            for each in instruments
            if each.due_on and not each.reminders.filter(due_on=each.due_on).exists()
        ]
        if not untold:
            continue
        try:
            mail.send(_message(laboratory, customer, untold))
        except mail.NotSent as cause:
            causes.append(f"{customer}: {cause}")
            if isinstance(cause, mail.NoServer):  # Waiting for it once for each customer would hold the queue up.
                unsent += len(owed) - tried
                break
            unsent += 1
        else:
            # Noted only once it is sent. A crash in between repeats a mail, under the same id, and loses none.
            Reminder.objects.bulk_create(untold, ignore_conflicts=True)
    if causes:
        message = _("Reminders that could not be sent: %(count)d. The first is to %(first)s")
        raise Refusal("mail-failed", message % {"count": unsent, "first": causes[0]})


def _owed() -> dict[Customer, list[Instrument]]:
    """Long overdue instruments are left to people, so that importing an old register mails nobody about them."""
    notice = datetime.timedelta(days=settings.REMINDER_DAYS)
    found = due.to_recall(notice).filter(~Exists(due.reminders_sent()), due_on__gte=timezone.localdate() - due.SOON)
    owed = defaultdict(list)
    for instrument in found.filter(customer__reminders=True).exclude(customer__email=""):
        owed[instrument.customer].append(instrument)
    return owed


def _message(laboratory: Laboratory, customer: Customer, reminders: list[Reminder]) -> EmailMessage:
    subjects, paragraphs = [], []
    for language in customer.languages:
        with translation.override(language):
            subjects.append(_("Instruments due for calibration"))
            paragraphs += [
                _("These instruments of %(customer)s are due for calibration:") % {"customer": customer},
                "\n".join(f"{localize(each.due_on)}  {each.instrument}" for each in reminders),
                _(
                    "Please tell us when to expect them, or if any is no longer in use, "
                    "or if you want no more reminders."
                ),
            ]
    letter = mail.letter(laboratory, customer.email, " / ".join(subjects), paragraphs)
    told = repr([customer.email, [(each.instrument_id, each.due_on.isoformat()) for each in reminders]])
    domain = punycode(mail.sender(laboratory).rpartition("@")[2])
    letter.extra_headers["Message-ID"] = f"<{salted_hmac('reminder', told).hexdigest()}@{domain}>"
    return letter
