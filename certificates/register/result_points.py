"""Copies the points of certificates' evaluations into the table of result points."""

from django.db import transaction

from calibrations.runs.models.readings import Stage
from certificates.register.models import Certificate
from certificates.register.results import ResultPoint


def write(certificate: Certificate) -> None:
    """Writes the points of a certificate that has none yet."""
    figures = certificate.evaluation
    results = filter(None, (figures.as_found_result, figures.result))
    ResultPoint.objects.bulk_create(
        ResultPoint(
            certificate=certificate,
            stage=stage,
            position=position,
            nominal=point.get("nominal", point.get("setpoint")),
            nominal_unit=result.get("nominal_unit") or point.get("unit", result["unit"]),
            unit=point.get("unit", result["unit"]),
            **{name: point.get(name) or "" for name in ("quantity", "group", "direction", "decision")},
            **{name: point["reported"][name] or "" for name in ("value", "U", "k", "mpe")},
            **dict(zip(("lower_limit", "upper_limit"), point["limits"] or (None, None), strict=True)),
        )
        for stage, result in zip((Stage.AS_FOUND, Stage.AS_LEFT), results, strict=False)
        for position, point in enumerate(result["points"])
    )


def rebuild() -> int:
    """Writes all points anew, a certificate at a time so that the laboratory works on. Returns their number."""
    for pk in Certificate.objects.order_by("pk").values_list("pk", flat=True):
        with transaction.atomic():
            certificate = Certificate.objects.select_for_update().get(pk=pk)
            certificate.result_points.all().delete()
            write(certificate)
    return ResultPoint.objects.count()
