from instruments.register import api
from instruments.register.views import completing, customers, instruments, merging
from labsys.core.ui.routes import path, record_routes

urlpatterns = [
    *record_routes("customers", "customer", customers),
    *record_routes("instruments", "instrument", instruments),
    path("customers/<id:pk>/merge/", merging.customer, name="customer-merge"),
    path("instruments/<id:pk>/merge/", merging.instrument, name="instrument-merge"),
    path("instruments/<id:pk>/kind/", instruments.change_kind, name="instrument-kind"),
    path("instruments/complete/", completing.complete, name="instruments-complete"),
]
RESOURCES = [("customers", api.CustomerViewSet), ("instruments", api.InstrumentViewSet)]
