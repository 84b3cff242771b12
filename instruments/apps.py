from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings


class InstrumentsConfig(AppConfig):
    name = "instruments"

    def ready(self) -> None:
        from labsys.core import jobs

        jobs.register("register-import", "instruments.importing.services.work", "long")
        jobs.register("reminders", "instruments.recall.reminders.send", "long")
        jobs.repeat("reminders", timedelta(hours=6), lambda: bool(settings.EMAIL_URL))
