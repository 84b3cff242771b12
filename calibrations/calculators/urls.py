from django.urls import include, path
from django.views.generic import TemplateView

from calibrations.calculators.humidity import calculator as humidity
from labsys.core.access import allow
from labsys.core.rights import Right

urlpatterns = [
    path("", allow(Right.READ)(TemplateView.as_view(template_name="calculators/index.html")), name="calculators"),
    path("piston-gauge/", include("calibrations.calculators.piston.urls")),
    path("budget/", include("calibrations.calculators.budget.urls")),
    path("humidity/", humidity.page, name="humidity-calculator"),
]
