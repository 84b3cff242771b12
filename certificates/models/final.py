"""What the database refuses to change: all that belongs to an issued certificate, and the validation reports."""

from certificates.models.proof import RegisterCheck, RegisterEntry, SealKey
from certificates.models.recheck import Discrepancy, Recheck
from certificates.models.register import Certificate, CertificateFile, Withdrawal
from certificates.models.traceability import Amendment, OwnCalibration
from certificates.models.validation import Validation, ValidationReport
from labsys.core.freezing import Rule

REGISTERED = "EXISTS (SELECT 1 FROM certificates_registerentry e WHERE e.certificate_id = {row}.certificate_id)"

RULES = [
    *map(Rule, (Certificate, CertificateFile, Withdrawal, RegisterEntry, Amendment, OwnCalibration)),
    *map(Rule, (Validation, ValidationReport, Discrepancy)),
    Rule(Recheck, "{row}.finished_at IS NOT NULL"),
    Rule(Certificate.relied_on.through, REGISTERED, closed=True),
    Rule(RegisterCheck, "{row}.finished_at IS NOT NULL"),
    Rule(SealKey, open_columns=("private_key", "retired_at"), open_while="{row}.retired_at IS NULL"),
]
