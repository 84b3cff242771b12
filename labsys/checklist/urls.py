from labsys.checklist import pages
from labsys.core.routes import path

urlpatterns = [
    path("approver/", pages.approver, name="checklist-approver"),
    path("hide/", pages.hide, name="checklist-hide"),
]
