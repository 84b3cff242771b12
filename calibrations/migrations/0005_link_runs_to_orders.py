"""Puts on their orders the runs that were left off: repeats, and those that were started before the intake."""

from django.db import migrations
from django.utils import timezone

FINISHED = ("approved", "cancelled")
REASON = "Linked by an upgrade to the order that its instrument was on."


def link_runs(apps, schema_editor):
    Run, History = (apps.get_model("calibrations", name) for name in ("Run", "HistoricalRun"))
    items = apps.get_model("calibrations", "OrderItem").objects.filter(withdrawn=False)
    unlinked = Run.objects.filter(item=None, instrument__in=items.values("instrument")).order_by("pk")
    for pk in list(unlinked.values_list("pk", flat=True)):
        run = Run.objects.get(pk=pk)
        amended = apps.get_model("certificates", "Amendment").objects.filter(run=run)
        run.item_id = amended.get().certificate.run.item_id if amended.exists() else item_of(apps, run, items)
        if run.item_id:
            run.version += 1
            run.save()
            names = {each.attname for each in History._meta.concrete_fields} & set(vars(run))
            entry = {"history_date": timezone.now(), "history_type": "~", "history_change_reason": REASON}
            History.objects.create(**{name: getattr(run, name) for name in names}, **entry)


def item_of(apps, run, items):
    """The latest of its customer's items that was in the laboratory while the run was unfinished."""
    issued = apps.get_model("certificates", "Certificate").objects.filter(run=run).first()
    items = items.filter(instrument=run.instrument_id, order__customer=(issued or run.instrument).customer_id)
    if run.status not in FINISHED:
        return items.filter(handed_over_on=None).values_list("pk", flat=True).first()
    ended = apps.get_model("calibrations", "HistoricalRun").objects.filter(id=run.pk, status__in=FINISHED)
    gone = apps.get_model("calibrations", "HistoricalOrderItem").objects.filter(
        id__in=items.values("pk"), handed_over_on__isnull=False, history_date__lt=run.created_at
    )
    end = ended.order_by("history_date").values_list("history_date", flat=True).first() or run.created_at
    present = items.filter(created_at__lte=end).exclude(pk__in=gone.values("id"))
    return present.exclude(handed_over_on__lt=run.calibrated_on).order_by("pk").values_list("pk", flat=True).last()


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0004_days_and_addressee"), ("certificates", "0001_initial")]

    operations = [migrations.RunPython(link_runs, migrations.RunPython.noop)]
