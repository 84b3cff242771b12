from certificates.models import acceptance, quality, traceability
from certificates.models.register import Certificate, CertificateFile, Counter, Draft, Withdrawal

__all__ = ["Certificate", "CertificateFile", "Counter", "Draft", "Withdrawal", "acceptance", "quality", "traceability"]
