from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from certificates import final
        from certificates.register.models import Certificate
        from labsys.core import feed, jobs
        from labsys.core.db import freezing, trigrams
        from labsys.core.ui import panels

        feed.watch(Certificate, "certificate", ("issued", "sealed", "superseded", "withdrawn"))
        freezing.freeze(*final.RULES)
        trigrams.index(Certificate)
        jobs.register("register-check", "certificates.proof.checks.compute", "long")
        jobs.register("certificate", "certificates.documents.jobs.make_certificate", "documents")
        jobs.register("draft", "certificates.documents.jobs.make_draft", "documents")
        panels.register("instrument", 30, "certificates.issued.record_card.record_card")
        panels.register("run", 10, "certificates.issued.views.certificates_of")
        panels.register("today", 50, "certificates.proof.views.key_warning")
