from labsys.core.ui.routes import path
from quality.validation import views
from quality.validation.api import ValidationViewSet

urlpatterns = [
    path("validations/", views.index, name="validations"),
    path("validations/new/", views.start, name="validation-new"),
    path("validations/<id:pk>/", views.detail, name="validation"),
    path("validations/<id:pk>/pdf/", views.pdf, name="validation-pdf"),
]
RESOURCES = [("validations", ValidationViewSet)]
