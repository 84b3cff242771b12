from labsys.core.ui.routes import path
from traceability.impact import api, relying, standards_api, views

urlpatterns = [
    path("standards/<id:pk>/impact/", relying.index, name="standard-impact"),
    path("standards/<id:pk>/outdated-work/", relying.outdated_work, name="standard-outdated-work"),
    path("standards/<id:pk>/reevaluate/", views.reevaluate, name="standard-reevaluate"),
    path("standards/<id:pk>/impact/new/", views.start, name="standard-analyse"),
    path("standards/impact-analyses/<id:pk>/", views.detail, name="impactanalysis"),
    path("standards/impact-analyses/<id:pk>/adopt/", views.adopt, name="impactanalysis-adopt"),
    path("standards/impact-analyses/<id:pk>/amend/", views.amend, name="impactanalysis-amend"),
]
RESOURCES = [
    ("impact-analyses", api.ImpactAnalysisViewSet),
    ("standards", standards_api.StandardChainViewSet),
    ("standard-calibrations", standards_api.CalibrationImpactViewSet),
]
