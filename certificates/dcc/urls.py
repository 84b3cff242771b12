from typing import Any

from certificates.dcc import pages
from labsys.core.routes import path

urlpatterns = [path("standards/<id:pk>/import-dcc/", pages.import_dcc, name="standard-import-dcc")]
RESOURCES: list[Any] = []
