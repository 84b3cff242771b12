from django.apps import AppConfig


class CalibrationsConfig(AppConfig):
    name = "calibrations"

    def ready(self) -> None:
        from calibrations.kinds import registry
        from calibrations.models import final
        from labsys.core import freezing, jobs

        freezing.freeze(*final.RULES)
        registry.install()
        jobs.register("preview", "calibrations.services.previews.compute", "bench")
        jobs.register("evaluation", "calibrations.services.evaluations.compute", "long")
        jobs.register("cmc-calculation", "calibrations.scope.calculations.compute", "long")
        jobs.register("logger-file", "calibrations.logs.reading.compute", "long")
