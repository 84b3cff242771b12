from django.urls import path

from calibrations.calculators.piston import calculator, picker

urlpatterns = [
    path("", calculator.page, name="piston-calculator"),
    path("runs/<int:pk>/load/", picker.dialog, name="piston-load"),
]
