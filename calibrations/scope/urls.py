from calibrations.scope import api, calculator, pages
from labsys.core.routes import path, record_routes

urlpatterns = [
    *record_routes("scope", "scoperow", pages),
    path("calculators/cmc/", calculator.index, name="cmc-calculations"),
    path("calculators/cmc/new/", calculator.new, name="cmc-calculation-new"),
    path("calculators/cmc/<id:pk>/", calculator.detail, name="cmc-calculation"),
    path("calculators/cmc/<id:pk>/adopt/", calculator.adopt, name="cmc-calculation-adopt"),
]
RESOURCES = [("scope-rows", api.ScopeRowViewSet), ("cmc-calculations", api.CmcCalculationViewSet)]
