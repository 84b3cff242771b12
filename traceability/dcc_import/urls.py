from labsys.core.ui.routes import path
from traceability.dcc_import import api, views

urlpatterns = [
    path("standards/<id:pk>/import-dcc/", views.import_dcc, name="standard-import-dcc"),
]
RESOURCES = [("standards", api.DccImportViewSet)]
