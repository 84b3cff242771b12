from calibrations.procedures import api, views
from labsys.core.ui.routes import path, record_routes

urlpatterns = [
    *record_routes("procedures", "procedure", views),
    path("procedures/<id:pk>/revise/", views.revise, name="procedure-revise"),
    path("procedures/revisions/<id:pk>/edit/", views.edit_revision, name="revision-edit"),
    path("procedures/revisions/<id:pk>/approve/", views.approve_revision, name="revision-approve"),
]
RESOURCES = [("procedures", api.ProcedureViewSet), ("procedure-revisions", api.RevisionViewSet)]
