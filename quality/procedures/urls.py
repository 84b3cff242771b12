from labsys.core.ui.routes import path
from quality.procedures import api, authorisations, views

urlpatterns = [
    path("procedures/revisions/<id:pk>/document/", views.document, name="revision-document"),
    path("procedures/revisions/<id:pk>/distribute/", views.distribute, name="revision-distribute"),
    path("procedures/distributions/<id:pk>/acknowledge/", views.acknowledge, name="distribution-acknowledge"),
    path("authorisations/", authorisations.index, name="authorisations"),
    path("authorisations/save/", authorisations.save, name="authorisations-save"),
    path("authorisations/history/", authorisations.history, name="authorisations-history"),
]
RESOURCES = [("procedure-distributions", api.DistributionViewSet), ("procedure-revisions", api.RevisionDocumentViewSet)]
