"""Sets Content-Security-Policy and its companions. Django's own middleware adds nosniff and Referrer-Policy."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

# Pictures in drafts and QR codes are data addresses.
PAGE = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; font-src 'self'; "
    "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'"
)
# A browser builds its viewer from an embedded object and inline styles. Only our own drafts are shown so.
VIEWED_PDF = "script-src 'none'; form-action 'none'; base-uri 'none'"
# The one script that may stand in for the server, with the bench's pages, when there is no connection.
SERVICE_WORKER = "/static/js/bench/worker.js"
COMPANIONS = {
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), microphone=(), geolocation=(), payment=(), usb=()",
}


def middleware(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def with_policy(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        inline = response.get("Content-Disposition", "").startswith("inline")
        sources = VIEWED_PDF if inline and response.get("Content-Type") == "application/pdf" else PAGE
        ancestors = "'self'" if response.get("X-Frame-Options") == "SAMEORIGIN" else "'none'"
        response["Content-Security-Policy"] = f"{sources}; frame-ancestors {ancestors}"
        for name, value in COMPANIONS.items():
            response[name] = value
        if request.path == SERVICE_WORKER:
            response["Service-Worker-Allowed"] = "/"
        return response

    return with_policy
