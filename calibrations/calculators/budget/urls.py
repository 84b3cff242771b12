from django.urls import path

from calibrations.calculators.budget import pages

urlpatterns = [path("", pages.editor, name="budget-editor")]
