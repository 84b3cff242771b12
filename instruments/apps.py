from django.apps import AppConfig


class InstrumentsConfig(AppConfig):
    name = "instruments"

    def ready(self) -> None:
        from labsys.core import jobs

        jobs.register("register-import", "instruments.importing.services.work", "long")
