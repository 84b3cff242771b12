import django.db.models.deletion
from django.db import migrations, models

from instruments.equipment.twins import customer_twin_key, serial_twin_key


def fill_twin_keys(apps, schema_editor):
    connection = schema_editor.connection
    for name, source, key in (
        ("Customer", "name", customer_twin_key),
        ("Instrument", "serial_number", serial_twin_key),
    ):
        model = apps.get_model("instruments", name)
        keys = [(key(text), pk) for pk, text in model.objects.values_list("pk", source)]
        with connection.cursor() as cursor:
            cursor.executemany(f"UPDATE {model._meta.db_table} SET twin_key = %s WHERE id = %s", keys)
    if connection.vendor == "postgresql":  # It makes no index on a table that has checks still to make.
        connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("instruments", "0004_instrument_failed_on"),
    ]

    operations = [
        migrations.AddField(
            model_name="customer",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="merged_records",
                to="instruments.customer",
                verbose_name="merged into",
            ),
        ),
        migrations.AddField(
            model_name="customer",
            name="twin_key",
            field=models.CharField(blank=True, editable=False, max_length=200),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="instruments.customer",
                verbose_name="merged into",
            ),
        ),
        migrations.AddField(
            model_name="historicalcustomer",
            name="twin_key",
            field=models.CharField(blank=True, editable=False, max_length=200),
        ),
        migrations.AddField(
            model_name="historicalinstrument",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="instruments.instrument",
                verbose_name="merged into",
            ),
        ),
        migrations.AddField(
            model_name="historicalinstrument",
            name="twin_key",
            field=models.CharField(blank=True, editable=False, max_length=200),
        ),
        migrations.AddField(
            model_name="instrument",
            name="merged_into",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="merged_records",
                to="instruments.instrument",
                verbose_name="merged into",
            ),
        ),
        migrations.AddField(
            model_name="instrument",
            name="twin_key",
            field=models.CharField(blank=True, editable=False, max_length=200),
        ),
        migrations.AlterField(
            model_name="customer",
            name="registration_number",
            field=models.CharField(blank=True, db_index=True, max_length=50, verbose_name="company number"),
        ),
        migrations.AlterField(
            model_name="historicalcustomer",
            name="registration_number",
            field=models.CharField(blank=True, db_index=True, max_length=50, verbose_name="company number"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(fields=["twin_key", "id"], name="customers_twins"),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=models.Index(
                condition=models.Q(("merged_into__isnull", False)), fields=["merged_into"], name="customers_merged"
            ),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(
                condition=models.Q(("incomplete", True)), fields=["kind", "id"], name="instruments_incomplete"
            ),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["twin_key", "id"], name="instruments_twins"),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(
                condition=models.Q(("merged_into__isnull", False)), fields=["merged_into"], name="instruments_merged"
            ),
        ),
        migrations.AddIndex(
            model_name="instrument",
            index=models.Index(fields=["asset_number", "customer", "id"], name="instruments_by_asset"),
        ),
        migrations.RunPython(fill_twin_keys, migrations.RunPython.noop),
    ]
