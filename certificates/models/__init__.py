from certificates.models import quality, traceability
from certificates.models.register import Certificate, CertificateFile, Counter, Draft

__all__ = ["Certificate", "CertificateFile", "Counter", "Draft", "quality", "traceability"]
