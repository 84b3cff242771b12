import re
from typing import Any

from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination
from rest_framework.request import Request

from labsys.core.db.planner import by_ids


class Cursor(CursorPagination):
    ordering = "id"
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 500

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None, unfiltered: Any = None) -> list[Any]:
        if not queryset.query.select_related and not queryset.query.annotations:
            return super().paginate_queryset(queryset, request, view) or []
        page: list[Any] = super().paginate_queryset(queryset.values("id"), request, view) or []
        return by_ids(queryset if unfiltered is None else unfiltered, [each["id"] for each in page])

    def decode_cursor(self, request: Request) -> Any:
        cursor = super().decode_cursor(request)
        if cursor and cursor.position is not None and not re.fullmatch("[0-9]{1,18}", str(cursor.position)):
            raise NotFound(self.invalid_cursor_message)
        return cursor
