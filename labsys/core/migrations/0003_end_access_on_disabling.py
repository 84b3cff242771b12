"""Counts the generations of sessions and password links, and ends the access of those who are disabled already."""

from django.db import migrations, models
from django.utils import timezone


def end_access(apps, schema_editor):
    apps.get_model("core", "User").objects.filter(is_active=False).update(session_generation=1, link_generation=1)
    tokens = apps.get_model("core", "Token").objects.filter(user__is_active=False, revoked_at=None)
    tokens.update(revoked_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("core", "0002_proofs_and_integration")]

    operations = [
        *(
            migrations.AddField(model, name, models.PositiveIntegerField(default=0, editable=False))
            for model in ("historicaluser", "user")
            for name in ("link_generation", "session_generation")
        ),
        migrations.RunPython(end_access, migrations.RunPython.noop),
    ]
