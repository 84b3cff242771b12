import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def fill(apps, schema_editor):
    """In the lists' own order, which is that of a worksheet's standards. The histories keep their columns."""
    procedures = apps.get_model("calibrations", "Procedure").objects.order_by("pk")
    authorisation = apps.get_model("calibrations", "Authorisation")
    authorisation.objects.bulk_create(
        authorisation(procedure_id=pk, user_id=user)
        for pk, people in procedures.values_list("pk", "authorised")
        for user in people
    )
    runs = apps.get_model("calibrations", "Run").objects.order_by("pk").values_list("pk", "standards")
    link, last = apps.get_model("calibrations", "RunStandard"), 0
    while batch := list(runs.filter(pk__gt=last)[:2000]):
        link.objects.bulk_create(
            link(run_id=pk, role=role, standard_id=standard)
            for pk, roles in batch
            for role, standards in roles.items()
            for standard in standards
        )
        last = batch[-1][0]


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0006_bench_receipts"),
        ("instruments", "0004_instrument_failed_on"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Authorisation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "procedure",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorisations",
                        to="calibrations.procedure",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="authorisations",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("procedure", "user"), name="one_authorisation_a_person")
                ],
            },
        ),
        migrations.CreateModel(
            name="RunStandard",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("role", models.CharField(max_length=50)),
                (
                    "run",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="standard_links",
                        to="calibrations.run",
                    ),
                ),
                (
                    "standard",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="run_links", to="instruments.standard"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "role", "standard"), name="a_standard_once_in_a_role")
                ],
            },
        ),
        migrations.RunPython(fill),
        migrations.RemoveField(
            model_name="procedure",
            name="authorised",
        ),
        migrations.RemoveField(
            model_name="run",
            name="standards",
        ),
    ]
