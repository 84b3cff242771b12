"""An analysis as a table: a line for each result, and one for a certificate that has none."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from calibrations.kinds.report import DECISIONS
from labsys.core.files.downloads import table_download
from labsys.metrology.units import symbol
from traceability.impact import services
from traceability.impact.models import Impact, ImpactAnalysis


def download(analysis: ImpactAnalysis, form: str) -> HttpResponse:
    headings = [
        *(_("Customer"), _("Certificate"), _("Status"), _("Instrument"), _("Date of calibration"), _("Through")),
        *(_("Effect"), _("Why not re-evaluated"), _("Overall verdict as issued"), _("Overall verdict now")),
        *(_("Point"), _("Unit"), _("Value as issued"), _("U as issued"), _("Verdict as issued")),
        *(_("Value now"), _("U now"), _("Verdict now"), _("Shift"), _("Moved by more than U")),
    ]
    rows = (row for impact in services.impacts_of(services.finished(analysis)) for row in _rows(impact))
    return table_download(form, analysis, headings, ([*row, *[None] * (len(headings) - len(row))] for row in rows))


def _rows(impact: Impact) -> Iterator[list[Any]]:
    certificate = impact.certificate
    about = [
        *(certificate.customer.name, certificate.number, certificate.status.label, certificate.instrument),
        *(certificate.run.calibrated_on, ", ".join(each["name"] for each in impact.through)),
        *(impact.get_effect_display(), impact.obstacle),
        *(DECISIONS.get(certificate.decision), DECISIONS.get(impact.decision)),
    ]
    if not impact.results:
        yield about
    for each in impact.results:
        sides = [
            cell
            for side in (each["issued"], each["now"])
            for cell in (Decimal(side["value"]), Decimal(side["U"]), DECISIONS.get(side["decision"]))
        ]
        yield [*about, each["point"], symbol(each["unit"]), *sides, Decimal(each["shift"]), each["moved"]]
