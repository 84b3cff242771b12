"""Labels as a PDF. It is made anew each time, and not kept."""

from collections.abc import Sequence

from django.conf import settings
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _

from calibrations.orders.models import Order
from certificates.labels.content import Label, label_of
from certificates.labels.fitting import LEADING, fit
from certificates.labels.sizes import Size
from certificates.register.models import Certificate
from certificates.rendering import pdf
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Laboratory

MAX_AT_ONCE = 200


def certificates_of(order: Order) -> list[Certificate]:
    """Finds the certificate that stands for each item's latest work, in the order of the items."""
    latest = [item.certificate for item in order.items.with_certificates() if item.certificate_id]
    if not latest:
        raise Refusal("no-certificates", _("This order has no valid certificate yet, and so no labels."))
    return latest


def require_valid(certificate: Certificate) -> None:
    if certificate.status != Certificate.Status.VALID:
        message = _("Certificate %(number)s is no longer valid, and so has no label.")
        raise Refusal(f"certificate-{certificate.status}", message % {"number": certificate})


def labels_pdf(
    certificates: Sequence[Certificate],
    size: Size,
    copies: int = 1,
    first_position: int = 1,
    request: HttpRequest | None = None,
) -> bytes:
    """Renders the labels. `first_position` counts row by row from 1, and means nothing on a roll."""
    if not 0 < len(certificates) * copies <= MAX_AT_ONCE:
        raise Invalid.at("", _("Print at least one label, and at most %(most)d at once.") % {"most": MAX_AT_ONCE})
    if size.paper and first_position > size.on_a_page:
        raise Invalid.at("first_position", _("This sheet has only %(count)d labels.") % {"count": size.on_a_page})
    laboratory, labels = Laboratory.current(), []
    for certificate in certificates:
        require_valid(certificate)
        labels.append(label_of(certificate, laboratory.link(certificate.check_path, request)))
    return pdf.render(html(labels, size, copies, first_position))


def html(labels: Sequence[Label], size: Size, copies: int = 1, first_position: int = 1) -> str:
    layouts = [layout for label in labels for layout in [fit(label, size)] * copies]
    pages: dict[int, list[object]] = {}
    for index, layout in enumerate(layouts, first_position - 1):
        page, position = divmod(index, size.on_a_page)
        pages.setdefault(page, []).append((size.corner(position), layout))
    style = mark_safe((settings.ASSETS_DIR / "static" / "labels.css").read_text())
    context = {"style": style, "size": size, "leading": LEADING, "pages": pages.values()}
    return render_to_string("certificates/labels/document.html", context)
