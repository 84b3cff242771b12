"""Moves the Czech wordings into a map by language, in the history too."""

from django.db import migrations, models

import labsys.core.languages
import labsys.core.models.base


def gather(apps, schema_editor):
    for model in ("Procedure", "HistoricalProcedure"):
        rows = apps.get_model("calibrations", model).objects
        for row in rows.exclude(title_cs="").values("pk", "title_cs"):
            rows.filter(pk=row["pk"]).update(translations={"cs": {"title": row["title_cs"]}})
    # PostgreSQL alters no table while checks of its rows are deferred.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("calibrations", "0007_standards_and_authorisations"),
    ]

    operations = [
        migrations.AddField(
            model_name="historicalprocedure",
            name="translations",
            field=labsys.core.models.base.DocumentField(blank=True, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name="procedure",
            name="translations",
            field=labsys.core.models.base.DocumentField(blank=True, default=dict, editable=False),
        ),
        migrations.AlterField(
            model_name="historicalorder",
            name="language",
            field=models.CharField(
                blank=True,
                choices=labsys.core.languages.order_languages,
                default="",
                help_text="Of this order's certificates, receipt and handover note.",
                max_length=10,
                verbose_name="language asked for",
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="language",
            field=models.CharField(
                blank=True,
                choices=labsys.core.languages.order_languages,
                default="",
                help_text="Of this order's certificates, receipt and handover note.",
                max_length=10,
                verbose_name="language asked for",
            ),
        ),
        migrations.RunPython(gather),
        migrations.RemoveField(
            model_name="historicalprocedure",
            name="title_cs",
        ),
        migrations.RemoveField(
            model_name="procedure",
            name="title_cs",
        ),
    ]
