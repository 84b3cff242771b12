"""What the database refuses to change: all that belongs to an issued certificate."""

from certificates.amendments.models import Amendment
from certificates.proof.models import RegisterCheck, RegisterEntry, SealKey
from certificates.register.models import Certificate, CertificateFile, Withdrawal
from labsys.core.db.freezing import Rule

REGISTERED = "EXISTS (SELECT 1 FROM certificates_registerentry e WHERE e.certificate_id = {row}.certificate_id)"

RULES = [
    *map(Rule, (Certificate, CertificateFile, Withdrawal, RegisterEntry, Amendment)),
    Rule(Certificate.relied_on.through, REGISTERED, closed=True),
    Rule(RegisterCheck, "{row}.finished_at IS NOT NULL"),
    Rule(SealKey, open_columns=("private_key", "retired_at"), open_while="{row}.retired_at IS NULL"),
]
