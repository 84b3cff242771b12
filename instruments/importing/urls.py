from instruments.importing import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("imports/", views.index, name="registerimports"),
    path("imports/new/", views.new, name="registerimport-new"),
    path("imports/<id:pk>/", views.detail, name="registerimport"),
]
RESOURCES = [("register-imports", api.RegisterImportViewSet)]
