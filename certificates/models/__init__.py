from certificates.models import quality, traceability, validation
from certificates.models.register import Certificate, CertificateFile, Counter, Draft, Withdrawal

__all__ = ["Certificate", "CertificateFile", "Counter", "Draft", "Withdrawal", "quality", "traceability", "validation"]
