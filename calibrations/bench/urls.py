from calibrations.bench import api
from calibrations.bench.views import bench, budgets, history, runs, simulations
from calibrations.kinds.api import KindViewSet
from labsys.core.ui.routes import path

urlpatterns = [
    path("instruments/<id:instrument_id>/runs/new/", runs.new, name="run-new"),
    path("simulations/", simulations.start, name="simulation-start"),
    path("simulations/<id:pk>/", simulations.detail, name="simulation"),
    path("runs/", runs.index, name="runs"),
    path("runs/<id:pk>/", bench.detail, name="run"),
    path("runs/<id:pk>/edit/", runs.edit, name="run-edit"),
    path("runs/<id:pk>/submit/", runs.submit, name="run-submit"),
    path("runs/<id:pk>/cancel/", runs.cancel, name="run-cancel"),
    path("runs/<id:pk>/history/", history.history, name="run-history"),
    path("runs/<id:pk>/budgets/<int:index>/", budgets.budget, name="run-budget"),
    path("runs/<id:pk>/bench/state/", bench.state, name="bench-state"),
    path("runs/<id:pk>/bench/readings/", bench.save_readings, name="bench-readings"),
    path("runs/<id:pk>/bench/field/", bench.save_field, name="bench-field"),
    path("runs/<id:pk>/bench/unsaved/", bench.record_unsaved, name="bench-unsaved"),
    path("runs/<id:pk>/bench/adjusted/", bench.set_adjusted, name="bench-adjusted"),
    path("runs/<id:pk>/bench/points/", bench.add_point, name="bench-add-point"),
    path("runs/<id:pk>/bench/points/<id:point_id>/remove/", bench.remove_point, name="bench-remove-point"),
]
RESOURCES = [("runs", api.RunViewSet), ("evaluations", api.EvaluationViewSet), ("kinds", KindViewSet, "kind")]
