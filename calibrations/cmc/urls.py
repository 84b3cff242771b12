from calibrations.cmc import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("calculators/cmc/", views.index, name="cmc-calculations"),
    path("calculators/cmc/new/", views.new, name="cmc-calculation-new"),
    path("calculators/cmc/<id:pk>/", views.detail, name="cmc-calculation"),
    path("calculators/cmc/<id:pk>/adopt/", views.adopt, name="cmc-calculation-adopt"),
]
RESOURCES = [("cmc-calculations", api.CmcCalculationViewSet)]
