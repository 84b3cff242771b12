from labsys.core.laboratory import views
from labsys.core.ui.routes import path

urlpatterns = [
    path("laboratory/", views.detail, name="laboratory"),
    path("laboratory/edit/", views.edit, name="laboratory-edit"),
    path("laboratory/history/", views.history, name="laboratory-history"),
]
