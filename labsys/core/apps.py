from datetime import timedelta

from django.apps import AppConfig
from django.contrib.auth.signals import user_logged_in
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate, pre_migrate


class CoreConfig(AppConfig):
    name = "labsys.core"

    def ready(self) -> None:
        from labsys.core import feed, jobs
        from labsys.core.api import idempotency
        from labsys.core.db import freezing, planner, trigrams
        from labsys.core.models import StoredFile, User
        from labsys.core.ui import idle
        from labsys.core.webhooks import sending

        feed.watch(User, "user")
        jobs.register("webhooks", "labsys.core.webhooks.sending.send_due", "outbound")
        jobs.repeat("webhooks", timedelta(seconds=4), lambda: sending.due().exists())
        jobs.register("forget-deliveries", "labsys.core.webhooks.sending.forget_outdated", "long")
        jobs.repeat("forget-deliveries", timedelta(days=1), lambda: sending.outdated().exists())
        jobs.register("forget-answers", "labsys.core.api.idempotency.forget_outdated", "long")
        jobs.repeat("forget-answers", timedelta(days=1), lambda: idempotency.outdated().exists())
        jobs.register("password-reset", "labsys.core.accounts.reset.send", "outbound")
        jobs.register("statistics", "labsys.core.db.planner.gather_statistics", "long")
        jobs.repeat("statistics", timedelta(days=1), planner.wants_statistics)
        connection_created.connect(planner.on_connecting)
        user_logged_in.connect(idle.note_activity)
        freezing.freeze(freezing.Rule(StoredFile))
        pre_migrate.connect(freezing.before_migrating, sender=self)
        post_migrate.connect(freezing.after_migrating, sender=self)
        pre_migrate.connect(trigrams.before_migrating, sender=self)
        post_migrate.connect(trigrams.after_migrating, sender=self)
