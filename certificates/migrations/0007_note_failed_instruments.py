from dateutil.relativedelta import relativedelta
from django.db import migrations
from django.utils import timezone


def note_failed(apps, schema_editor):
    """Marks each instrument that failed its latest calibration, and takes back the due date which that gave it."""
    certificates = apps.get_model("certificates", "Certificate").objects
    standing = certificates.filter(replaced_by=None, withdrawal=None)
    failed = standing.filter(decision__in=("fail", "conditional-fail"))
    for pk in set(failed.values_list("instrument", flat=True)):
        theirs = standing.filter(instrument=pk).select_related("run")
        latest = max(theirs, key=lambda each: (each.run.calibrated_on, first_issued(each)))
        if latest.decision in ("fail", "conditional-fail"):
            note(apps, latest.instrument, latest)


def first_issued(certificate):
    while certificate.replaces_id:
        certificate = certificate.replaces
    return certificate.pk


def note(apps, instrument, certificate):
    """A date that somebody typed stands for a calibration elsewhere, and stays."""
    day, months = certificate.run.calibrated_on, instrument.agreed_interval_months
    derived = {certificate.evaluation.particulars["work"]["due_on"], months and str(day + relativedelta(months=months))}
    if str(instrument.due_on) in derived:
        instrument.due_on = None
    instrument.failed_on = day
    instrument.version += 1
    instrument.save()
    history = apps.get_model("instruments", "HistoricalInstrument")
    kept = (each.attname for each in history._meta.concrete_fields if not each.name.startswith("history_"))
    history.objects.create(
        **{name: getattr(instrument, name) for name in kept},
        history_date=timezone.now(),
        history_type="~",
        history_change_reason=f"Certificate {certificate.number}.",
    )


class Migration(migrations.Migration):
    dependencies = [("certificates", "0006_rechecks"), ("instruments", "0004_instrument_failed_on")]

    operations = [migrations.RunPython(note_failed, migrations.RunPython.noop)]
