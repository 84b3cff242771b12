from django.urls import path

from calibrations.calculators.piston import picker, views

urlpatterns = [
    path("", views.page, name="piston-calculator"),
    path("runs/<int:pk>/load/", picker.dialog, name="piston-load"),
]
