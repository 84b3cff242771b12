from instruments.recall import views
from labsys.core.ui.routes import path

urlpatterns = [path("due-dates/", views.index, name="due-dates")]
RESOURCES: list = []
