from certificates.proof import keys
from certificates.proof.models import RegisterCheck
from tests.support.routes.roles import ANYONE, CUSTOMERS, HEADS, MANAGERS, STAFF, each

ALLOWED = {
    **each(ANYONE, "check check-key"),
    **each(STAFF, "seal seal-key register-check certificate-dcc api:certificate-dcc"),
    **each(STAFF, "api:sealkey-list api:sealkey-detail api:registercheck-list api:registercheck-detail"),
    **each(HEADS, "seal-upload seal-make api:sealkey-upload api:sealkey-make"),
    **each(MANAGERS, "certificate-withdraw api:certificate-withdraw"),
    **each(CUSTOMERS, "portal-certificate-dcc portal-api:certificate-dcc"),
}
RECORDS = {
    "seal": lambda lab: keys.ensure(),
    "registercheck": lambda lab: RegisterCheck.objects.create(started_by=lab.manager),
}
