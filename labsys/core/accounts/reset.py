"""A password link by e-mail. The job looks the account up, so neither the answer nor its speed says who has one."""

from datetime import timedelta

from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from labsys.core import jobs, mail
from labsys.core.accounts import people
from labsys.core.api.throttle import Limit
from labsys.core.errors import Refusal
from labsys.core.models import Job, Laboratory, User

BY_NAME = Limit("password-reset-name", 3, timedelta(minutes=15))
BY_ADDRESS = Limit("password-reset-address", 30, timedelta(minutes=15))


def ask(name: str, address: str) -> None:
    """Queues a password link for `name`, a username or an e-mail address. `address` is the client's."""
    BY_ADDRESS.spend(address)
    BY_NAME.spend(name.casefold().encode().hex()[:160])
    jobs.enqueue("password-reset", "", account=name)


def send(job: Job, account: str) -> None:
    laboratory = Laboratory.current()
    for user in User.objects.filter(Q(username=account) | Q(email__iexact=account), is_active=True).exclude(email=""):
        if user.is_integration:
            continue
        reason = _("A link to set the password was asked for by e-mail to %(email)s.") % {"email": user.email}
        link = laboratory.link(people.noted_password_path(None, user, reason))
        with translation.override(user.language or job.language):
            paragraphs = [
                _("Someone asked for a new password for the account %(name)s.") % {"name": user.username},
                _("This link lets you choose one, once, within three days:") + f"\n{link}",
                _("If it was not you, do nothing: your password stays as it is."),
            ]
            letter = mail.letter(laboratory, user.email, _("Choose a new password"), paragraphs)
        try:
            mail.send(letter)
        except mail.NotSent as error:
            message = _("The password link for %(name)s could not be sent: %(why)s")
            raise Refusal("mail-failed", message % {"name": user.username, "why": error}) from error
