"""The view that downloads a stored file."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from labsys.core.files.downloads import download
from labsys.core.files.services import require_entitled
from labsys.core.models import StoredFile
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow


@allow(Right.READ)
def stored_file(request: Request, pk: int) -> HttpResponse:
    stored = get_object_or_404(StoredFile, pk=pk)
    require_entitled(request.user, stored)
    return download(stored.content, stored.name, stored.content_type)
