import base64

from labsys.core.files import services as files
from labsys.core.models import Laboratory
from tests.support.routes.roles import ANYONE, HEADS, SIGNED_IN, each

PIXEL = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
)
ALLOWED = {
    **each(ANYONE, "sign-in-code forgotten-password"),
    **each(SIGNED_IN, "activity resume second-factor recovery-codes second-factor-off"),
    **each(HEADS, "user-unlock api:account-security-list api:account-security-detail api:account-security-unlock"),
    **each({"administrator"}, "user-reset-second-factor api:account-security-reset-second-factor"),
}


def a_logo(lab):
    return lab.change(Laboratory.current(), logo=files.from_bytes("logo.png", PIXEL, "image/png")).logo


RECORDS = {"api:account-security": lambda lab: lab.erp, "^file$": a_logo}
