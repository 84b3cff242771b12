"""Models move between apps. Their tables stay as they are."""

import django.db.models.deletion
import django.utils.timezone
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import labsys.core.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0008_languages"),
        ("certificates", "0010_move_models"),
        ("instruments", "0007_languages"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="Validation",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("language", models.CharField(max_length=10)),
                        (
                            "started_by",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_validation",
                    },
                ),
                migrations.CreateModel(
                    name="AuditExport",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("language", models.CharField(max_length=10)),
                        ("form", models.CharField(max_length=10)),
                        ("filters", labsys.core.models.base.DocumentField(default=dict)),
                        ("requested_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("finished_at", models.DateTimeField(null=True)),
                        ("content", models.BinaryField(default=b"")),
                        (
                            "requested_by",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.CASCADE,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_auditexport",
                    },
                ),
                migrations.CreateModel(
                    name="Complaint",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("version", models.PositiveIntegerField(default=0, editable=False)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(auto_now=True)),
                        ("search_text", models.TextField(blank=True, editable=False)),
                        (
                            "status",
                            models.CharField(
                                choices=[("received", "Received"), ("analysed", "Analysed"), ("answered", "Answered")],
                                default="received",
                                max_length=20,
                                verbose_name="status",
                            ),
                        ),
                        ("subject", models.CharField(max_length=200, verbose_name="subject")),
                        ("description", models.TextField(max_length=10000, verbose_name="what the customer says")),
                        ("complainant", models.CharField(blank=True, max_length=200, verbose_name="who complained")),
                        (
                            "received_on",
                            models.DateField(default=django.utils.timezone.localdate, verbose_name="received on"),
                        ),
                        ("analysis", models.TextField(blank=True, max_length=10000, verbose_name="analysis")),
                        (
                            "outcome",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("upheld-work", "Upheld on the work's extent or correctness"),
                                    ("upheld-other", "Upheld on another ground"),
                                    ("not-upheld", "Not upheld"),
                                ],
                                max_length=20,
                                verbose_name="outcome",
                            ),
                        ),
                        (
                            "corrective_action",
                            models.TextField(blank=True, max_length=10000, verbose_name="corrective action"),
                        ),
                        (
                            "answer",
                            models.TextField(blank=True, max_length=10000, verbose_name="answer to the customer"),
                        ),
                        ("answered_on", models.DateField(blank=True, null=True, verbose_name="answered on")),
                        (
                            "closing_reason",
                            models.CharField(blank=True, max_length=500, verbose_name="why it is not recalibrated"),
                        ),
                        ("closed_on", models.DateField(blank=True, null=True, verbose_name="closed on")),
                        (
                            "analysed_by",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="analysed by",
                            ),
                        ),
                        (
                            "answered_by",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="answered by",
                            ),
                        ),
                        (
                            "certificate",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="complaints",
                                to="certificates.certificate",
                                verbose_name="certificate",
                            ),
                        ),
                        (
                            "closed_by",
                            models.ForeignKey(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="closed by",
                            ),
                        ),
                        (
                            "customer",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="complaints",
                                to="instruments.customer",
                                verbose_name="customer",
                            ),
                        ),
                        (
                            "recalibration",
                            models.OneToOneField(
                                blank=True,
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="complaint",
                                to="calibrations.run",
                                verbose_name="free recalibration",
                            ),
                        ),
                        (
                            "received_by",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="received by",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "complaint",
                        "db_table": "certificates_complaint",
                    },
                ),
                migrations.CreateModel(
                    name="HistoricalComplaint",
                    fields=[
                        ("id", models.BigIntegerField(auto_created=True, blank=True, db_index=True, verbose_name="ID")),
                        ("version", models.PositiveIntegerField(default=0, editable=False)),
                        ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                        ("updated_at", models.DateTimeField(blank=True, editable=False)),
                        (
                            "status",
                            models.CharField(
                                choices=[("received", "Received"), ("analysed", "Analysed"), ("answered", "Answered")],
                                default="received",
                                max_length=20,
                                verbose_name="status",
                            ),
                        ),
                        ("subject", models.CharField(max_length=200, verbose_name="subject")),
                        ("description", models.TextField(max_length=10000, verbose_name="what the customer says")),
                        ("complainant", models.CharField(blank=True, max_length=200, verbose_name="who complained")),
                        (
                            "received_on",
                            models.DateField(default=django.utils.timezone.localdate, verbose_name="received on"),
                        ),
                        ("analysis", models.TextField(blank=True, max_length=10000, verbose_name="analysis")),
                        (
                            "outcome",
                            models.CharField(
                                blank=True,
                                choices=[
                                    ("upheld-work", "Upheld on the work's extent or correctness"),
                                    ("upheld-other", "Upheld on another ground"),
                                    ("not-upheld", "Not upheld"),
                                ],
                                max_length=20,
                                verbose_name="outcome",
                            ),
                        ),
                        (
                            "corrective_action",
                            models.TextField(blank=True, max_length=10000, verbose_name="corrective action"),
                        ),
                        (
                            "answer",
                            models.TextField(blank=True, max_length=10000, verbose_name="answer to the customer"),
                        ),
                        ("answered_on", models.DateField(blank=True, null=True, verbose_name="answered on")),
                        (
                            "closing_reason",
                            models.CharField(blank=True, max_length=500, verbose_name="why it is not recalibrated"),
                        ),
                        ("closed_on", models.DateField(blank=True, null=True, verbose_name="closed on")),
                        ("history_id", models.AutoField(primary_key=True, serialize=False)),
                        ("history_date", models.DateTimeField(db_index=True)),
                        ("history_change_reason", models.TextField(null=True)),
                        (
                            "history_type",
                            models.CharField(
                                choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                            ),
                        ),
                        (
                            "analysed_by",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="analysed by",
                            ),
                        ),
                        (
                            "answered_by",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="answered by",
                            ),
                        ),
                        (
                            "certificate",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="certificates.certificate",
                                verbose_name="certificate",
                            ),
                        ),
                        (
                            "closed_by",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="closed by",
                            ),
                        ),
                        (
                            "customer",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="instruments.customer",
                                verbose_name="customer",
                            ),
                        ),
                        (
                            "history_user",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.SET_NULL,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "recalibration",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to="calibrations.run",
                                verbose_name="free recalibration",
                            ),
                        ),
                        (
                            "received_by",
                            models.ForeignKey(
                                blank=True,
                                db_constraint=False,
                                null=True,
                                on_delete=django.db.models.deletion.DO_NOTHING,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="received by",
                            ),
                        ),
                    ],
                    options={
                        "verbose_name": "historical complaint",
                        "verbose_name_plural": "historical complaints",
                        "db_table": "certificates_historicalcomplaint",
                        "ordering": ("-history_date", "-history_id"),
                        "get_latest_by": ("history_date", "history_id"),
                    },
                    bases=(simple_history.models.HistoricalChanges, models.Model),
                ),
                migrations.CreateModel(
                    name="ValidationReport",
                    fields=[
                        (
                            "validation",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="report",
                                serialize=False,
                                to="quality.validation",
                            ),
                        ),
                        ("passed", models.BooleanField()),
                        ("versions", labsys.core.models.base.DocumentField()),
                        ("outcome", labsys.core.models.base.DocumentField()),
                        ("sha256", models.CharField(max_length=64)),
                        ("content", models.BinaryField()),
                    ],
                    options={
                        "db_table": "certificates_validationreport",
                    },
                ),
            ]
        )
    ]
