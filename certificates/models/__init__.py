from certificates.models import acceptance, audit, quality, recheck, traceability, validation
from certificates.models.proof import RegisterCheck, RegisterEntry, SealKey
from certificates.models.register import Certificate, CertificateFile, Counter, Draft, Withdrawal
from certificates.models.results import ResultPoint

__all__ = [
    "Certificate",
    "CertificateFile",
    "Counter",
    "Draft",
    "RegisterCheck",
    "RegisterEntry",
    "ResultPoint",
    "SealKey",
    "Withdrawal",
    "acceptance",
    "audit",
    "quality",
    "recheck",
    "traceability",
    "validation",
]
