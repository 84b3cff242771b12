from django.apps import AppConfig


class TraceabilityConfig(AppConfig):
    name = "traceability"

    def ready(self) -> None:
        from labsys.core import jobs
        from labsys.core.db.freezing import Rule, freeze
        from labsys.core.ui import panels
        from traceability.chain.models import OwnCalibration
        from traceability.recheck.models import Discrepancy, Recheck

        freeze(Rule(OwnCalibration), Rule(Discrepancy), Rule(Recheck, "{row}.finished_at IS NOT NULL"))
        jobs.register("impact", "traceability.impact.reevaluation.analyse", "long")
        jobs.register("recheck", "traceability.recheck.jobs.recheck", "long")
        panels.register("standard", 10, "traceability.chain.views.chain")
        panels.register("standard-notices", 10, "traceability.impact.relying.outdated_notice")
        panels.register("calibration", 10, "traceability.impact.relying.relying_panel")
        panels.register("today", 40, "traceability.recheck.views.reminder")
        panels.register("certificate", 10, "traceability.chain.views.certificate_chain")
        panels.register("certificate-notices", 10, "traceability.chain.views.awaiting_notice")
