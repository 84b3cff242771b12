from certificates.amendments import views
from labsys.core.ui.routes import path

urlpatterns = [
    path("certificates/<id:pk>/amend/", views.amend, name="certificate-amend"),
    path("runs/<id:pk>/readdress/", views.readdress, name="run-readdress"),
]
