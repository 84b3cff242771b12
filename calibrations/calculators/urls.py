from django.urls import include, path
from django.views.generic import TemplateView

from calibrations.calculators.humidity import views as humidity
from labsys.core.rights import Right
from labsys.core.ui.access import allow

urlpatterns = [
    path(
        "",
        allow(Right.READ)(TemplateView.as_view(template_name="calibrations/calculators/index.html")),
        name="calculators",
    ),
    path("piston-gauge/", include("calibrations.calculators.piston.urls")),
    path("budget/", include("calibrations.calculators.budget.urls")),
    path("humidity/", humidity.page, name="humidity-calculator"),
]
