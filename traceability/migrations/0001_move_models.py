"""Models move between apps. Their tables stay as they are."""

import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import labsys.core.models.base


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0010_move_models"),
        ("instruments", "0007_languages"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.CreateModel(
                    name="ImpactAnalysis",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "first_day",
                            models.DateField(
                                help_text="Usually that of its last good calibration or check.",
                                verbose_name="first day",
                            ),
                        ),
                        (
                            "last_day",
                            models.DateField(
                                help_text="The last day on which it was used in that state.", verbose_name="last day"
                            ),
                        ),
                        (
                            "reason",
                            models.CharField(
                                help_text="For example, which certificate found it out of tolerance.",
                                max_length=400,
                                verbose_name="what happened",
                            ),
                        ),
                        ("found", labsys.core.models.base.DocumentField()),
                        ("corrections", labsys.core.models.base.DocumentField(default=list)),
                        ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("finished_at", models.DateTimeField(null=True)),
                        ("adopted_at", models.DateTimeField(null=True)),
                        (
                            "adopted_by",
                            models.ForeignKey(
                                null=True,
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                            ),
                        ),
                        (
                            "standard",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="analyses",
                                to="instruments.standard",
                            ),
                        ),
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
                        "db_table": "certificates_impactanalysis",
                    },
                ),
                migrations.CreateModel(
                    name="OwnCalibration",
                    fields=[
                        (
                            "calibration",
                            models.OneToOneField(
                                on_delete=django.db.models.deletion.PROTECT,
                                primary_key=True,
                                related_name="own",
                                serialize=False,
                                to="instruments.standardcalibration",
                            ),
                        ),
                        (
                            "certificate",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="taken_over",
                                to="certificates.certificate",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_owncalibration",
                    },
                ),
                migrations.CreateModel(
                    name="Recheck",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("engine_version", models.CharField(max_length=20, verbose_name="engine")),
                        ("started_at", models.DateTimeField(default=django.utils.timezone.now)),
                        ("finished_at", models.DateTimeField(null=True)),
                        (
                            "checked",
                            models.PositiveIntegerField(default=0, help_text="How many certificates it evaluated."),
                        ),
                        (
                            "started_by",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to=settings.AUTH_USER_MODEL,
                                verbose_name="started by",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_recheck",
                    },
                ),
                migrations.CreateModel(
                    name="Impact",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        ("through", labsys.core.models.base.DocumentField(default=list)),
                        (
                            "effect",
                            models.CharField(
                                choices=[
                                    ("verdict-changed", "A verdict changes"),
                                    ("moved", "Moved by more than U"),
                                    ("not-evaluated", "Could not be re-evaluated"),
                                    ("within-uncertainty", "Within U"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("decision", models.CharField(blank=True, max_length=20)),
                        ("obstacle", models.TextField(blank=True)),
                        ("results", labsys.core.models.base.DocumentField(default=list)),
                        (
                            "certificate",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="impacts",
                                to="certificates.certificate",
                            ),
                        ),
                        (
                            "analysis",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="impacts",
                                to="traceability.impactanalysis",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_impact",
                        "indexes": [
                            models.Index(
                                fields=["analysis", "effect", "certificate"], name="certificate_analysi_cafe54_idx"
                            )
                        ],
                        "constraints": [
                            models.UniqueConstraint(fields=("analysis", "certificate"), name="one_impact_a_certificate")
                        ],
                    },
                ),
                migrations.CreateModel(
                    name="Discrepancy",
                    fields=[
                        (
                            "id",
                            models.BigAutoField(
                                auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                            ),
                        ),
                        (
                            "effect",
                            models.CharField(
                                choices=[
                                    ("verdict-changed", "A verdict changes"),
                                    ("figures-changed", "A printed figure or statement changes"),
                                    ("not-evaluated", "Could not be re-evaluated"),
                                ],
                                max_length=20,
                            ),
                        ),
                        ("decision", models.CharField(blank=True, max_length=20)),
                        ("corrections", labsys.core.models.base.DocumentField(default=list)),
                        ("explained", models.BooleanField(default=False)),
                        ("changes", labsys.core.models.base.DocumentField(default=list)),
                        ("obstacle", models.TextField(blank=True)),
                        (
                            "certificate",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="+",
                                to="certificates.certificate",
                            ),
                        ),
                        (
                            "recheck",
                            models.ForeignKey(
                                on_delete=django.db.models.deletion.PROTECT,
                                related_name="discrepancies",
                                to="traceability.recheck",
                            ),
                        ),
                    ],
                    options={
                        "db_table": "certificates_discrepancy",
                        "constraints": [
                            models.UniqueConstraint(
                                fields=("recheck", "certificate"), name="one_discrepancy_a_certificate"
                            )
                        ],
                    },
                ),
            ]
        )
    ]
