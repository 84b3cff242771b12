from django.urls import include

from instruments.merging import views as merging
from instruments.pages import completing, customers, instruments, standards
from labsys.core.routes import path, record_routes

urlpatterns = [
    path("imports/", include("instruments.importing.pages")),
    *record_routes("customers", "customer", customers),
    *record_routes("instruments", "instrument", instruments),
    path("customers/<id:pk>/merge/", merging.customer, name="customer-merge"),
    path("instruments/<id:pk>/merge/", merging.instrument, name="instrument-merge"),
    path("instruments/<id:pk>/kind/", instruments.change_kind, name="instrument-kind"),
    path("instruments/complete/", completing.complete, name="instruments-complete"),
    *record_routes("standards", "standard", standards),
    path("standards/<id:standard_id>/calibrations/new/", standards.edit_calibration, name="calibration-new"),
    path("standards/<id:standard_id>/calibrations/<id:pk>/", standards.edit_calibration, name="calibration-edit"),
]
