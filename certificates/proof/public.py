"""The page behind a certificate's QR code. Anyone may open it, so it shows nothing of the customer or their item."""

import hashlib
from datetime import timedelta

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt

from certificates.proof.views import pem_download
from certificates.register.models import Certificate, CertificateFile
from labsys.core.api import throttle
from labsys.core.errors import TooLarge
from labsys.core.ui.access import ANYONE, allow

VISITS = throttle.Limit("check", 60, timedelta(minutes=1))


@allow(ANYONE)
@csrf_exempt  # Checking a copy changes nothing, and a visitor needs no cookie for it.
def check(request: HttpRequest, key: str) -> HttpResponse:
    certificate = _named(request, key)
    files = list(certificate.files.defer("content").select_related("seal_key"))
    context = {
        "title": _("Certificate %(number)s") % {"number": certificate},
        "certificate": certificate,
        "last": certificate.successors[-1] if certificate.superseded else None,
        "issuer": certificate.evaluation.particulars["laboratory"]["name"],
        "key": next((file.seal_key for file in files if file.seal_key), None),
        "may_compare": bool(files),
        "copy": _compared(request, files) if request.method == "POST" and files else "",
    }
    response = render(request, "certificates/proof/check.html", context)
    response["X-Robots-Tag"] = "noindex, nofollow"
    return response


@allow(ANYONE)
def key_certificate(request: HttpRequest, key: str) -> HttpResponse:
    sealed = _named(request, key).files.exclude(seal_key=None).defer("content").first()
    if sealed is None or sealed.seal_key is None:
        raise Http404
    return pem_download(sealed.seal_key)


def _named(request: HttpRequest, key: str) -> Certificate:
    VISITS.spend(throttle.client_address(request))
    found = Certificate.objects.with_status().filter(check_key=key.lower()).first() if key.isalnum() else None
    if found is None:
        raise Http404
    return found


def _compared(request: HttpRequest, files: list[CertificateFile]) -> str:
    """Compares a stranger's file by its hash alone: it is never parsed, and never kept."""
    if not (upload := request.FILES.get("file")):
        return "missing"
    if (upload.size or 0) > settings.MAX_UPLOAD_BYTES:
        raise TooLarge("too-large", _("The file is over the limit of 100 MB."))
    digest = hashlib.sha256()
    for chunk in upload.chunks():
        digest.update(chunk)
    return "same" if digest.hexdigest() in {file.sha256 for file in files} else "differs"
