import django.db.models.deletion
from django.db import migrations, models


def fill(apps, schema_editor):
    certificates = apps.get_model("certificates", "Certificate").objects.order_by("pk")
    issued = certificates.values_list("pk", "evaluation__as_found_result", "evaluation__result")
    model, last = apps.get_model("certificates", "ResultPoint"), 0
    while batch := list(issued.filter(pk__gt=last)[:50]):
        model.objects.bulk_create(
            model(certificate_id=pk, stage=stage, position=position, **columns(result, point))
            for pk, *results in batch
            for stage, result in zip(("as-found", "as-left"), filter(None, results), strict=False)
            for position, point in enumerate(result["points"])
        )
        last = batch[-1][0]


def columns(result, point):
    unit = point.get("unit", result["unit"])
    lower, upper = point["limits"] or (None, None)
    texts = {name: point.get(name) for name in ("quantity", "group", "direction", "decision")}
    texts |= {name: point["reported"][name] for name in ("value", "U", "k", "mpe")}
    return {name: text or "" for name, text in texts.items()} | {
        "nominal": point.get("nominal", point.get("setpoint")),
        "nominal_unit": result.get("nominal_unit") or unit,
        "unit": unit,
        "lower_limit": lower,
        "upper_limit": upper,
    }


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0008_audit_exports"),
    ]

    operations = [
        migrations.CreateModel(
            name="ResultPoint",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("stage", models.CharField(choices=[("as-found", "As found"), ("as-left", "As left")], max_length=10)),
                ("position", models.PositiveIntegerField()),
                ("quantity", models.TextField(blank=True)),
                ("group", models.TextField(blank=True)),
                ("direction", models.TextField(blank=True)),
                ("nominal", models.FloatField(null=True)),
                ("nominal_unit", models.TextField(blank=True)),
                ("unit", models.TextField(blank=True)),
                ("value", models.TextField()),
                ("U", models.TextField()),
                ("k", models.TextField()),
                ("mpe", models.TextField(blank=True)),
                ("lower_limit", models.FloatField(null=True)),
                ("upper_limit", models.FloatField(null=True)),
                (
                    "decision",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("pass", "Pass"),
                            ("conditional-pass", "Conditional pass"),
                            ("conditional-fail", "Conditional fail"),
                            ("fail", "Fail"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "certificate",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="result_points",
                        to="certificates.certificate",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("certificate", "stage", "position"), name="one_result_a_place")
                ],
            },
        ),
        migrations.RunPython(fill, migrations.RunPython.noop),
    ]
