"""Models move between apps. Their tables stay as they are."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("certificates", "0010_move_models"),
        ("traceability", "0001_move_models"),
    ]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="amendment",
                    name="analysis",
                    field=models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="amendments",
                        to="traceability.impactanalysis",
                    ),
                ),
                migrations.RemoveField(
                    model_name="owncalibration",
                    name="calibration",
                ),
                migrations.RemoveField(
                    model_name="owncalibration",
                    name="certificate",
                ),
                migrations.RemoveField(
                    model_name="portalaccess",
                    name="customer",
                ),
                migrations.RemoveField(
                    model_name="portalaccess",
                    name="user",
                ),
                migrations.RemoveField(
                    model_name="recheck",
                    name="started_by",
                ),
                migrations.RemoveField(
                    model_name="validation",
                    name="started_by",
                ),
                migrations.RemoveField(
                    model_name="validationreport",
                    name="validation",
                ),
                migrations.DeleteModel(
                    name="AuditExport",
                ),
                migrations.DeleteModel(
                    name="Complaint",
                ),
                migrations.DeleteModel(
                    name="Discrepancy",
                ),
                migrations.DeleteModel(
                    name="HistoricalComplaint",
                ),
                migrations.DeleteModel(
                    name="HistoricalPortalAccess",
                ),
                migrations.DeleteModel(
                    name="Impact",
                ),
                migrations.DeleteModel(
                    name="ImpactAnalysis",
                ),
                migrations.DeleteModel(
                    name="OwnCalibration",
                ),
                migrations.DeleteModel(
                    name="PortalAccess",
                ),
                migrations.DeleteModel(
                    name="Recheck",
                ),
                migrations.DeleteModel(
                    name="Validation",
                ),
                migrations.DeleteModel(
                    name="ValidationReport",
                ),
            ]
        )
    ]
