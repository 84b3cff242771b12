from typing import Any

urlpatterns: list[Any] = []
RESOURCES: list[Any] = []
