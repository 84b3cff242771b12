"""The laboratory's e-mail: its form, its sending, and in words why that failed."""

import smtplib
import socket
import ssl
from contextlib import suppress
from email.utils import formataddr

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils.translation import gettext as _

from labsys.core.models import Laboratory

MAX_REPLY_LENGTH = 300


class NotSent(Exception):
    """Raised when a mail was not sent. Its text is the cause, in words."""


class NoServer(NotSent):
    """The mail server could not be reached or signed in to, so no other mail would go either."""


def sender(laboratory: Laboratory) -> str:
    return settings.MAIL_FROM or laboratory.email


def is_set_up(laboratory: Laboratory) -> bool:
    return bool(settings.EMAIL_URL and sender(laboratory))


def letter(laboratory: Laboratory, to: str, subject: str, paragraphs: list[str]) -> EmailMessage:
    """Composes a mail from the laboratory, which ends with its address."""
    ending = "\n".join(filter(None, [laboratory.name, laboratory.address, laboratory.phone, laboratory.email]))
    # In a header, "=?" would open an encoded word.
    name = " ".join(laboratory.name.replace("=?", "= ?").split())
    return EmailMessage(
        subject,
        "\n\n".join([*paragraphs, ending]),
        formataddr((name, sender(laboratory))),
        [to],
        reply_to=[laboratory.email] if laboratory.email else None,
    )


def send(message: EmailMessage) -> None:
    """Hands a mail to the mail server, or raises `NotSent`."""
    connection = message.connection = get_connection()
    failure: type[NotSent] = NoServer
    try:
        connection.open()
        failure = NotSent
        message.send()
    except (OSError, ValueError) as error:
        raise failure(" ".join(filter(None, [_cause(error, failure is NoServer), _reply(error)]))) from error
    finally:
        with suppress(OSError):  # A mail that was taken is sent, however the server takes its leave.
            connection.close()


def _cause(error: Exception, connecting: bool) -> str:
    # smtplib turns a silence into a disconnection.
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        return _("The mail server did not answer in time.")
    match error:
        case socket.gaierror():
            return _("The mail server's name is not known. The operator should check EMAIL_URL.")
        case ssl.SSLError():
            return _("The secure connection to the mail server failed. Its certificate may not be trusted.")
        case smtplib.SMTPAuthenticationError():
            return _("The mail server refused the user's name or the password. The operator should check EMAIL_URL.")
        case smtplib.SMTPNotSupportedError() | ValueError() if connecting:
            return _("The mail server does not take the encryption or the sign-in that EMAIL_URL asks for.")
        case smtplib.SMTPSenderRefused():
            return _("The mail server refused the sender's address.")
        case smtplib.SMTPRecipientsRefused():
            return _("The mail server refused the recipient's address.")
        case ValueError():
            return _("The sender's or the recipient's address cannot be used in a mail.")
        case smtplib.SMTPServerDisconnected() | ConnectionResetError() | BrokenPipeError():
            return _("The connection to the mail server broke off.")
    if connecting:
        return _("The mail server cannot be reached. The operator should check that it runs, and EMAIL_URL.")
    return _("The mail server did not take the mail.")


def _reply(error: Exception) -> str:
    """Quotes the server's own words, if it gave any."""
    match error:
        case smtplib.SMTPRecipientsRefused() if error.recipients:
            parts: tuple[object, ...] = next(iter(error.recipients.values()))
        case smtplib.SMTPResponseException():
            parts = error.smtp_code, error.smtp_error
        case OSError(args=[str()]) if type(error) is OSError:
            parts = error.args
        case _:
            return ""
    words = " ".join(each.decode(errors="replace") if isinstance(each, bytes) else str(each) for each in parts)
    return _("It answered “%(reply)s”.") % {"reply": " ".join(words.split())[:MAX_REPLY_LENGTH]}
