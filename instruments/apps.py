from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings


class InstrumentsConfig(AppConfig):
    name = "instruments"

    def ready(self) -> None:
        from instruments.models import Customer, Instrument, Standard, StandardCalibration
        from labsys.core import feed, jobs, trigrams

        feed.watch(Customer, "customer", (*feed.SAVED, "merged"))
        feed.watch(Instrument, "instrument", (*feed.SAVED, "merged"))
        feed.watch(Standard, "standard")
        feed.watch(StandardCalibration, "standard_calibration", shown_in=lambda each: [each.standard])
        trigrams.index(Customer, Instrument)
        jobs.register("register-import", "instruments.importing.services.work", "long")
        jobs.register("reminders", "instruments.recall.reminders.send", "outbound")
        jobs.repeat("reminders", timedelta(hours=6), lambda: bool(settings.EMAIL_URL))
