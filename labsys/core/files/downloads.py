"""Builds the responses that are files: uploads, and tables for export."""

import datetime
import html
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from django.http import Http404, HttpResponse
from django.utils import timezone
from django.utils.html import strip_tags
from django.utils.http import content_disposition_header
from django.utils.safestring import SafeString
from django.utils.text import slugify
from django.utils.translation import gettext as _

from labsys.core.errors import Forbidden, Invalid
from labsys.core.models import Record, User
from labsys.tabular import export

# A worksheet of Excel ends soon after, and would drop the rest.
MAX_ROWS = 1_000_000
MAX_CHARACTERS = 100_000_000


def download(content: bytes | memoryview, name: str, content_type: str, *, inline: bool = False) -> HttpResponse:
    response = HttpResponse(bytes(content), content_type=content_type)
    name = re.sub(r'[\\/:*?"<>|]', "_", "".join(c for c in name if c.isprintable())).strip(". ") or "file"
    response["Content-Disposition"] = str(content_disposition_header(not inline, name))
    return response


def upload_download(user: User, record: Record, field: str) -> HttpResponse:
    """Responds with the upload that the record now holds in this field, if the user may have it."""
    if (stored := getattr(record, field)) is None:
        raise Http404
    if not record.gives_file(field, user):
        raise Forbidden("not-allowed", _("Your role does not let you download this file."))
    return download(stored.content, stored.name, stored.content_type)


def table_download(form: str, title: Any, headings: Sequence[Any], rows: Iterable[Sequence[Any]]) -> HttpResponse:
    """Responds with the rows as a file. `form` is `xlsx` or `csv`."""
    check_form(form)
    return file_download(form, title, table_file(form, headings, rows))


def check_form(form: str) -> None:
    if form not in export.FORMATS:
        raise Invalid.at("export", _("Choose one of: %(kinds)s.") % {"kinds": ", ".join(export.FORMATS)})


def table_file(form: str, headings: Sequence[Any], rows: Iterable[Sequence[Any]]) -> bytes:
    write, _content_type = export.FORMATS[form]
    return write([str(heading) for heading in headings], _within_limits(rows))


def file_download(form: str, title: Any, content: bytes | memoryview) -> HttpResponse:
    """Responds with a table that `table_file` has written."""
    return download(content, f"{slugify(title) or 'list'}-{timezone.localdate()}.{form}", export.FORMATS[form][1])


def _within_limits(rows: Iterable[Sequence[Any]]) -> Iterator[list[export.Value]]:
    characters = 0
    for count, row in enumerate(rows, 1):
        cells = [_cell(value) for value in row]
        characters += sum(len(cell) for cell in cells if isinstance(cell, str))
        if count > MAX_ROWS or characters > MAX_CHARACTERS:
            message = _("An export is limited to 1,000,000 rows and 100 MB of text. Narrow it with a filter.")
            raise Invalid.at("export", message)
        yield cells


def _cell(value: Any) -> export.Value:
    if isinstance(value, SafeString):
        return html.unescape(strip_tags(value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime.datetime):
        return timezone.localtime(value).replace(tzinfo=None, microsecond=0)
    if isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, default=str)
    return value if value is None or isinstance(value, int | float | Decimal | datetime.date) else str(value)
