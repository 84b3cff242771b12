from importlib import import_module

from django.urls import include, path
from rest_framework.routers import SimpleRouter

from calibrations import api as calibrations
from calibrations.calculators.api import CalculatorViewSet
from calibrations.kinds.api import KindViewSet
from calibrations.logs.api import LoggerFileViewSet
from certificates import api as certificates
from certificates.traceability.standards_api import StandardCalibrationViewSet, StandardViewSet
from instruments import api as instruments
from instruments.importing.api import RegisterImportViewSet
from labsys import home
from labsys.core.api import laboratory, people
from labsys.core.api import views as core
from labsys.core.api.changes import ChangeViewSet
from labsys.core.api.tokens import TokenViewSet
from labsys.search_api import SearchViewSet

# Each has a module `urls`, with its pages' `urlpatterns` and its API's `RESOURCES` as (prefix, view set).
# A view set without a queryset adds its name.
FEATURES = [
    import_module(f"{package}.urls")
    for package in (
        "labsys.core.accounts",
        "labsys.core.status",
        "labsys.core.webhooks",
        "instruments.recall",
        "calibrations.orders",
        "calibrations.scope",
        "certificates.traceability",
        "certificates.quality",
        "certificates.portal",
        "certificates.dcc",
        "certificates.labels",
        "certificates.validation",
        "certificates.recheck",
        "certificates.proof",
    )
]

router = SimpleRouter()
for feature in FEATURES:
    for resource in feature.RESOURCES:
        router.register(*resource)
router.register("changes", ChangeViewSet, basename="change")
router.register("tokens", TokenViewSet)
router.register("users", people.UserViewSet)
router.register("kinds", KindViewSet, basename="kind")
router.register("calculators", CalculatorViewSet, basename="calculator")
router.register("search", SearchViewSet, basename="search")
router.register("customers", instruments.CustomerViewSet)
router.register("instruments", instruments.InstrumentViewSet)
router.register("standards", StandardViewSet)
router.register("register-imports", RegisterImportViewSet)
router.register("standard-calibrations", StandardCalibrationViewSet)
router.register("procedures", calibrations.ProcedureViewSet)
router.register("procedure-revisions", calibrations.RevisionViewSet)
router.register("runs", certificates.RunViewSet)
router.register("logger-files", LoggerFileViewSet, basename="logger-file")
router.register("evaluations", calibrations.EvaluationViewSet)
router.register("certificates", certificates.CertificateViewSet)

api = [
    *router.urls,
    *laboratory.urlpatterns,
    *people.urlpatterns,
    path("schema/", core.SchemaView.as_view(), name="schema"),
    path("docs/", core.DocsView.as_view(), name="docs"),
]

urlpatterns = [
    path("", home.home, name="home"),
    path("search/", home.search_all, name="search"),
    path("checklist/", include("labsys.checklist.urls")),
    path("", include("labsys.core.urls")),
    path("", include("instruments.urls")),
    path("", include("calibrations.urls")),
    path("calculators/", include("calibrations.calculators.urls")),
    path("", include("certificates.urls")),
    *(pattern for feature in FEATURES for pattern in feature.urlpatterns),
    path("api/v1/", include((api, "api"))),
]

handler400 = "labsys.core.pages.errors.bad_request"
handler404 = "labsys.core.pages.errors.not_found"
handler500 = "labsys.core.pages.errors.server_error"
