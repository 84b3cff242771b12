from instruments.standards import api, views
from labsys.core.ui.routes import path, record_routes

urlpatterns = [
    *record_routes("standards", "standard", views),
    path("standards/<id:standard_id>/calibrations/new/", views.edit_calibration, name="calibration-new"),
    path("standards/<id:standard_id>/calibrations/<id:pk>/", views.edit_calibration, name="calibration-edit"),
    path("standards/<id:pk>/quarantine/", views.quarantine, name="standard-quarantine"),
    path("standards/<id:pk>/release/", views.release, name="standard-release"),
    path("standards/<id:pk>/adopt-drift/", views.adopt_drift, name="standard-adopt-drift"),
]
RESOURCES = [("standards", api.StandardViewSet), ("standard-calibrations", api.StandardCalibrationViewSet)]
