from datetime import timedelta

from django.apps import AppConfig


class QualityConfig(AppConfig):
    name = "quality"

    def ready(self) -> None:
        from labsys.core import feed, jobs
        from labsys.core.db.freezing import Rule, freeze
        from labsys.core.ui import panels
        from quality.audit.models import AuditExport
        from quality.complaints.models import Complaint
        from quality.validation.models import Validation, ValidationReport

        freeze(Rule(Validation), Rule(ValidationReport))
        feed.watch(Complaint, "complaint")
        jobs.register("audit-export", "quality.audit.services.make_export", "long")
        jobs.register("forget-exports", "quality.audit.services.forget_outdated", "long")
        jobs.repeat("forget-exports", timedelta(days=1), lambda: AuditExport.outdated().exists())
        jobs.register("validation", "quality.validation.services.make_report", "long")
        panels.register("today", 20, "quality.complaints.views.open_complaints")
        panels.register("today", 30, "quality.procedures.views.revisions.to_acknowledge")
        panels.register("customer", 20, "quality.complaints.views.complaints_of_customer")
        panels.register("run", 20, "quality.complaints.views.complaints_of_run")
