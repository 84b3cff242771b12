from labsys.core.ui.routes import path
from quality.procedures import api
from quality.procedures.views import authorisations, revisions

urlpatterns = [
    path("procedures/revisions/<id:pk>/document/", revisions.document, name="revision-document"),
    path("procedures/revisions/<id:pk>/distribute/", revisions.distribute, name="revision-distribute"),
    path("procedures/distributions/<id:pk>/acknowledge/", revisions.acknowledge, name="distribution-acknowledge"),
    path("authorisations/", authorisations.index, name="authorisations"),
    path("authorisations/save/", authorisations.save, name="authorisations-save"),
    path("authorisations/history/", authorisations.history, name="authorisations-history"),
]
RESOURCES = [("procedure-distributions", api.DistributionViewSet), ("procedure-revisions", api.RevisionDocumentViewSet)]
