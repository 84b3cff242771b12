from importlib import import_module
from typing import Any

from django.urls import URLPattern, URLResolver, include
from rest_framework.routers import SimpleRouter

from calibrations.calculators.api import CalculatorViewSet, RunCalculationViewSet
from labsys import api_docs
from labsys.core.accounts.api import people
from labsys.core.api.changes import ChangeViewSet
from labsys.core.laboratory import api as laboratory
from labsys.core.ui import files
from labsys.core.ui.routes import path
from labsys.dashboard import views as dashboard
from labsys.dashboard.api import SearchViewSet

# Each has a module `urls`, with its pages' `urlpatterns` and perhaps its API's `RESOURCES` as (prefix, view set).
# A view set without a queryset adds its name. One of actions alone adds them to a lower app's resource.
FEATURES = [
    import_module(f"{package}.urls")
    for package in (
        "labsys.core.accounts",
        "labsys.core.laboratory",
        "labsys.core.status",
        "labsys.core.webhooks",
        "instruments.register",
        "instruments.recall",
        "instruments.standards",
        "instruments.importing",
        "calibrations.procedures",
        "calibrations.scope",
        "calibrations.orders",
        "calibrations.logs",
        "calibrations.bench",
        "calibrations.cmc",
        "certificates.proof",
        "certificates.amendments",
        "certificates.issued",
        "certificates.approval",
        "certificates.labels",
        "traceability.chain",
        "traceability.impact",
        "traceability.recheck",
        "traceability.dcc_import",
        "quality.complaints",
        "quality.procedures",
        "quality.audit",
        "quality.validation",
        "portal",
    )
]
RESOURCES = [
    *(resource for feature in FEATURES for resource in getattr(feature, "RESOURCES", ())),
    ("changes", ChangeViewSet, "change"),
    ("calculators", CalculatorViewSet, "calculator"),
    ("runs", RunCalculationViewSet),
    ("search", SearchViewSet, "search"),
]


def routes_of(*resource: Any) -> list[URLPattern | URLResolver]:
    """Gives each view set a router of its own, since one router takes a resource only once."""
    router = SimpleRouter()
    router.register(*resource)
    return router.urls


api = [
    *(route for resource in RESOURCES for route in routes_of(*resource)),
    *laboratory.urlpatterns,
    *people.urlpatterns,
    path("schema/", api_docs.SchemaView.as_view(), name="schema"),
    path("docs/", api_docs.DocsView.as_view(), name="docs"),
]

urlpatterns = [
    path("", dashboard.home, name="home"),
    path("search/", dashboard.search_all, name="search"),
    path("files/<id:pk>/", files.stored_file, name="file"),
    path("checklist/", include("labsys.checklist.urls")),
    path("calculators/", include("calibrations.calculators.urls")),
    *(pattern for feature in FEATURES for pattern in feature.urlpatterns),
    path("api/v1/", include((api, "api"))),
]

handler400 = "labsys.core.ui.errors.bad_request"
handler404 = "labsys.core.ui.errors.not_found"
handler500 = "labsys.core.ui.errors.server_error"
