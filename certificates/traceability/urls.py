from certificates.traceability.chain import pages as chain
from certificates.traceability.impact import pages as impact
from certificates.traceability.impact import relying
from certificates.traceability.impact.api import ImpactAnalysisViewSet
from instruments.pages import standards
from labsys.core.routes import path

urlpatterns = [
    path("standards/<id:pk>/quarantine/", standards.quarantine, name="standard-quarantine"),
    path("standards/<id:pk>/release/", standards.release, name="standard-release"),
    path("standards/<id:pk>/adopt-drift/", standards.adopt_drift, name="standard-adopt-drift"),
    path("standards/<id:pk>/take-over/", chain.take_over, name="standard-take-over"),
    path("standards/<id:pk>/impact/", relying.index, name="standard-impact"),
    path("standards/<id:pk>/outdated-work/", relying.outdated_work, name="standard-outdated-work"),
    path("standards/<id:pk>/reevaluate/", impact.reevaluate, name="standard-reevaluate"),
    path("standards/<id:pk>/impact/new/", impact.start, name="standard-analyse"),
    path("standards/impact-analyses/<id:pk>/", impact.detail, name="impactanalysis"),
    path("standards/impact-analyses/<id:pk>/adopt/", impact.adopt, name="impactanalysis-adopt"),
    path("standards/impact-analyses/<id:pk>/amend/", impact.amend, name="impactanalysis-amend"),
]
RESOURCES = [("impact-analyses", ImpactAnalysisViewSet)]
