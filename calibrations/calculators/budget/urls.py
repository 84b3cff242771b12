from django.urls import path

from calibrations.calculators.budget import views

urlpatterns = [path("", views.editor, name="budget-editor")]
