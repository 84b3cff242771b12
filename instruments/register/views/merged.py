from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from instruments.register.mergeable import Mergeable


def to_survivor(request: HttpRequest, record: Mergeable) -> HttpResponse:
    """Bookmarks, and the links of certificates and runs, still name a merged record."""
    messages.info(request, _("%(record)s has been merged into this record.") % {"record": record})
    return redirect(record.survivor)
