from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("core", "0006_languages")]

    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.RenameModel("Answer", "IdempotencyRecord"),
                migrations.AlterModelTable("IdempotencyRecord", "core_answer"),
                migrations.RenameModel("Pulse", "Heartbeat"),
                migrations.AlterModelTable("Heartbeat", "core_pulse"),
            ]
        )
    ]
