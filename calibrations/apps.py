from django.apps import AppConfig


class CalibrationsConfig(AppConfig):
    name = "calibrations"

    def ready(self) -> None:
        from calibrations.kinds import registry
        from calibrations.orders import linking
        from calibrations.orders.models import Order, OrderItem
        from calibrations.procedures.models import Procedure, Revision
        from calibrations.runs.models import final
        from calibrations.runs.models.readings import Reading
        from calibrations.runs.models.runs import Run
        from calibrations.scope.models import ScopeRow
        from instruments.equipment.kinds import INSTRUMENT_KINDS
        from instruments.register.merging import instruments_merged
        from labsys.core import feed, jobs
        from labsys.core.db import freezing, trigrams
        from labsys.core.ui import panels

        feed.watch(Procedure, "procedure")
        feed.watch(Revision, "procedure_revision", shown_in=lambda each: [each.procedure])
        feed.watch(ScopeRow, "scope_row")
        feed.watch(Order, "order")
        feed.watch(OrderItem, "order_item", shown_in=lambda each: [each.order])
        feed.watch(Run, "run", (*feed.SAVED, "submitted", "returned", "approved", "cancelled"), lambda run: [run.item])
        freezing.freeze(*final.RULES)
        trigrams.index(Order, OrderItem, Run, Reading)
        INSTRUMENT_KINDS.add(*registry.KINDS)
        instruments_merged.connect(linking.after_merge)
        jobs.register("preview", "calibrations.runs.previews.compute", "bench")
        jobs.register("evaluation", "calibrations.runs.evaluations.compute", "long")
        jobs.register("cmc-calculation", "calibrations.cmc.services.compute", "long")
        jobs.register("logger-file", "calibrations.logs.reading.compute", "long")
        panels.register("customer", 10, "calibrations.orders.views.orders.orders_of_customer")
        panels.register("instrument", 10, "calibrations.orders.views.orders.order_of_instrument")
        panels.register("instrument", 20, "calibrations.bench.views.runs.runs_of_instrument")
