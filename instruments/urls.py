from django.urls import include

from instruments.pages import customers, instruments, standards
from labsys.core.routes import path, record_routes

urlpatterns = [
    path("imports/", include("instruments.importing.pages")),
    *record_routes("customers", "customer", customers),
    *record_routes("instruments", "instrument", instruments),
    *record_routes("standards", "standard", standards),
    path("standards/<id:standard_id>/calibrations/new/", standards.edit_calibration, name="calibration-new"),
    path("standards/<id:standard_id>/calibrations/<id:pk>/", standards.edit_calibration, name="calibration-edit"),
]
