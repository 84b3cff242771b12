from calibrations.logs import pages as logs
from calibrations.pages import bench, budgets, history, procedures, runs, simulations
from labsys.core.routes import path, record_routes

urlpatterns = [
    *record_routes("procedures", "procedure", procedures),
    path("procedures/<id:pk>/revise/", procedures.revise, name="procedure-revise"),
    path("procedures/revisions/<id:pk>/edit/", procedures.edit_revision, name="revision-edit"),
    path("procedures/revisions/<id:pk>/approve/", procedures.approve_revision, name="revision-approve"),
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
    path("runs/<id:pk>/logs/", logs.logs, name="run-logs"),
    path("runs/<id:pk>/logs/<id:file_id>/progress/", logs.progress, name="run-logs-progress"),
    path("runs/<id:pk>/logs/<id:file_id>/plot/", logs.plot, name="run-logs-plot"),
    path("runs/<id:pk>/bench/state/", bench.state, name="bench-state"),
    path("runs/<id:pk>/bench/readings/", bench.save_readings, name="bench-readings"),
    path("runs/<id:pk>/bench/field/", bench.save_field, name="bench-field"),
    path("runs/<id:pk>/bench/unsaved/", bench.record_unsaved, name="bench-unsaved"),
    path("runs/<id:pk>/bench/adjusted/", bench.set_adjusted, name="bench-adjusted"),
    path("runs/<id:pk>/bench/points/", bench.add_point, name="bench-add-point"),
    path("runs/<id:pk>/bench/points/<id:point_id>/remove/", bench.remove_point, name="bench-remove-point"),
]
