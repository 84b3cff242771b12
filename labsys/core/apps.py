import gc

from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "labsys.core"

    def ready(self) -> None:
        from labsys.core import freezing
        from labsys.core.models import StoredFile

        # At Python's 700, a tenth of the time of a migration or a PDF goes on looking for garbage.
        gc.set_threshold(10_000)
        freezing.freeze(freezing.Rule(StoredFile))
        pre_migrate.connect(freezing.before_migrating, sender=self)
        post_migrate.connect(freezing.after_migrating, sender=self)
