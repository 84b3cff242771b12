from django.urls import include
from rest_framework.routers import SimpleRouter

from certificates.quality.audit import pages as audit
from certificates.quality.audit.api import AuditLogViewSet
from certificates.quality.complaints import pages as complaints
from certificates.quality.complaints.api import ComplaintViewSet
from certificates.quality.procedures import authorisations
from certificates.quality.procedures import pages as procedures
from certificates.quality.procedures.api import DistributionViewSet, RevisionDocumentViewSet
from labsys.core.routes import path, record_routes

RESOURCES = [("complaints", ComplaintViewSet), ("procedure-distributions", DistributionViewSet)]

# These have no model of their own to be named after.
router = SimpleRouter()
router.register("audit-log", AuditLogViewSet, basename="audit-log")
router.register("procedure-revisions", RevisionDocumentViewSet, basename="revision")

urlpatterns = [
    *record_routes("complaints", "complaint", complaints),
    path("complaints/<id:pk>/analyse/", complaints.analyse, name="complaint-analyse"),
    path("complaints/<id:pk>/answer/", complaints.answer, name="complaint-answer"),
    path("complaints/<id:pk>/recalibrate/", complaints.recalibrate, name="complaint-recalibrate"),
    path("complaints/<id:pk>/close/", complaints.close, name="complaint-close"),
    path("procedures/revisions/<id:pk>/document/", procedures.document, name="revision-document"),
    path("procedures/revisions/<id:pk>/distribute/", procedures.distribute, name="revision-distribute"),
    path("procedures/distributions/<id:pk>/acknowledge/", procedures.acknowledge, name="distribution-acknowledge"),
    path("authorisations/", authorisations.index, name="authorisations"),
    path("authorisations/save/", authorisations.save, name="authorisations-save"),
    path("authorisations/history/", authorisations.history, name="authorisations-history"),
    path("audit-log/", audit.index, name="audit-log"),
    path("api/v1/", include((router.urls, "quality-api"))),
]
