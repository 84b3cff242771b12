from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings


class InstrumentsConfig(AppConfig):
    name = "instruments"

    def ready(self) -> None:
        from instruments.equipment.kinds import STANDARD_KINDS
        from instruments.register.models import Customer, Instrument
        from instruments.standards.kinds import registry
        from instruments.standards.models import Standard, StandardCalibration
        from labsys.core import feed, jobs
        from labsys.core.db import trigrams
        from labsys.core.ui import panels

        feed.watch(Customer, "customer", (*feed.SAVED, "merged"))
        feed.watch(Instrument, "instrument", (*feed.SAVED, "merged"))
        feed.watch(Standard, "standard")
        feed.watch(StandardCalibration, "standard_calibration", shown_in=lambda each: [each.standard])
        trigrams.index(Customer, Instrument)
        jobs.register("register-import", "instruments.importing.services.work", "long")
        jobs.register("reminders", "instruments.recall.reminders.send", "outbound")
        jobs.repeat("reminders", timedelta(hours=6), lambda: bool(settings.EMAIL_URL))
        STANDARD_KINDS.add(*registry.KINDS)
        panels.register("today", 10, "instruments.standards.views.needing_attention")
