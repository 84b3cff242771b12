from datetime import timedelta

from django.apps import AppConfig


class CertificatesConfig(AppConfig):
    name = "certificates"

    def ready(self) -> None:
        from certificates.models import Certificate, final
        from certificates.models.audit import AuditExport
        from certificates.models.quality import Complaint
        from labsys.core import feed, freezing, jobs, trigrams

        feed.watch(Certificate, "certificate", ("issued", "sealed", "superseded", "withdrawn"))
        feed.watch(Complaint, "complaint")
        freezing.freeze(*final.RULES)
        trigrams.index(Certificate)
        jobs.register("audit-export", "certificates.quality.audit.exports.make", "long")
        jobs.register("forget-exports", "certificates.quality.audit.exports.forget_outdated", "long")
        jobs.repeat("forget-exports", timedelta(days=1), lambda: AuditExport.outdated().exists())
        jobs.register("register-check", "certificates.proof.checks.compute", "long")
        jobs.register("certificate", "certificates.services.typesetting.make_certificate", "documents")
        jobs.register("draft", "certificates.services.typesetting.make_draft", "documents")
        jobs.register("impact", "certificates.traceability.impact.reevaluation.analyse", "long")
        jobs.register("recheck", "certificates.recheck.jobs.recheck", "long")
        jobs.register("validation", "certificates.validation.services.make_report", "long")
