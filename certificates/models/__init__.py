from certificates.models import acceptance, quality, recheck, traceability, validation
from certificates.models.proof import RegisterCheck, RegisterEntry, SealKey
from certificates.models.register import Certificate, CertificateFile, Counter, Draft, Withdrawal

__all__ = [
    "Certificate",
    "CertificateFile",
    "Counter",
    "Draft",
    "RegisterCheck",
    "RegisterEntry",
    "SealKey",
    "Withdrawal",
    "acceptance",
    "quality",
    "recheck",
    "traceability",
    "validation",
]
