"""Moves the Czech wordings into a map by language, in the history too."""

from django.db import migrations, models

import labsys.core.languages
import labsys.core.models.base


def gather(apps, schema_editor):
    for model in ("Laboratory", "HistoricalLaboratory"):
        rows = apps.get_model("core", model).objects
        for row in rows.values():
            if czech := {name: row[f"{name}_cs"] for name in ("accreditation", "traceability") if row[f"{name}_cs"]}:
                rows.filter(pk=row.get("history_id", row["id"])).update(translations={"cs": czech})
    # PostgreSQL alters no table while checks of its rows are deferred.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0005_cancelled_jobs"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicallaboratory",
            name="translations",
            field=labsys.core.models.base.DocumentField(blank=True, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name="laboratory",
            name="translations",
            field=labsys.core.models.base.DocumentField(blank=True, default=dict, editable=False),
        ),
        migrations.AlterField(
            model_name="historicaluser",
            name="language",
            field=models.CharField(
                blank=True,
                choices=labsys.core.languages.user_languages,
                default="",
                max_length=10,
                verbose_name="language",
            ),
        ),
        migrations.AlterField(
            model_name="user",
            name="language",
            field=models.CharField(
                blank=True,
                choices=labsys.core.languages.user_languages,
                default="",
                max_length=10,
                verbose_name="language",
            ),
        ),
        migrations.RunPython(gather),
        migrations.RemoveField(
            model_name="historicallaboratory",
            name="accreditation_cs",
        ),
        migrations.RemoveField(
            model_name="historicallaboratory",
            name="traceability_cs",
        ),
        migrations.RemoveField(
            model_name="laboratory",
            name="accreditation_cs",
        ),
        migrations.RemoveField(
            model_name="laboratory",
            name="traceability_cs",
        ),
    ]
