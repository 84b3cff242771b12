from certificates.validation import pages
from certificates.validation.api import ValidationViewSet
from labsys.core.routes import path

urlpatterns = [
    path("validations/", pages.index, name="validations"),
    path("validations/new/", pages.start, name="validation-new"),
    path("validations/<id:pk>/", pages.detail, name="validation"),
    path("validations/<id:pk>/pdf/", pages.pdf, name="validation-pdf"),
]
RESOURCES = [("validations", ValidationViewSet)]
