from labsys.checklist import views
from labsys.core.ui.routes import path

urlpatterns = [
    path("approver/", views.approver, name="checklist-approver"),
    path("hide/", views.hide, name="checklist-hide"),
]
