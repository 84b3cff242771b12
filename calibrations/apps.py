from django.apps import AppConfig


class CalibrationsConfig(AppConfig):
    name = "calibrations"

    def ready(self) -> None:
        from calibrations.kinds import registry
        from calibrations.models import Procedure, Reading, Revision, Run, final
        from calibrations.models.orders import Order, OrderItem
        from calibrations.models.scope import ScopeRow
        from calibrations.orders import linking
        from instruments.merging.services import instruments_merged
        from labsys.core import feed, freezing, jobs, trigrams

        feed.watch(Procedure, "procedure")
        feed.watch(Revision, "procedure_revision", shown_in=lambda each: [each.procedure])
        feed.watch(ScopeRow, "scope_row")
        feed.watch(Order, "order")
        feed.watch(OrderItem, "order_item", shown_in=lambda each: [each.order])
        feed.watch(Run, "run", (*feed.SAVED, "submitted", "returned", "approved", "cancelled"), lambda run: [run.item])
        freezing.freeze(*final.RULES)
        trigrams.index(Order, OrderItem, Run, Reading)
        registry.install()
        instruments_merged.connect(linking.after_merge)
        jobs.register("preview", "calibrations.services.previews.compute", "bench")
        jobs.register("evaluation", "calibrations.services.evaluations.compute", "long")
        jobs.register("cmc-calculation", "calibrations.scope.calculations.compute", "long")
        jobs.register("logger-file", "calibrations.logs.reading.compute", "long")
