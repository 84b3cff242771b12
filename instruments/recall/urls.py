from instruments.recall import pages
from labsys.core.routes import path

urlpatterns = [path("due-dates/", pages.index, name="due-dates")]
RESOURCES: list = []
