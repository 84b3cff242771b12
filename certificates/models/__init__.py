from certificates.models import acceptance, audit, quality, recheck, traceability, validation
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
    "audit",
    "quality",
    "recheck",
    "traceability",
    "validation",
]
