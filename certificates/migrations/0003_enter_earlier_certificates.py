from django.conf import settings
from django.db import migrations


def enter_earlier(apps, schema_editor):
    """Certificates from before the chain join it as they stand. Their files stay as they were, without a seal."""
    from certificates.models.register import new_check_key
    from certificates.proof import chain

    entries = apps.get_model("certificates", "RegisterEntry").objects
    position, previous = 0, ""
    for pk in list(apps.get_model("certificates", "Certificate").objects.order_by("pk").values_list("pk", flat=True)):
        certificate = apps.get_model("certificates", "Certificate").objects.get(pk=pk)
        certificate.check_key = new_check_key()
        certificate.check_url = f"{settings.PUBLIC_URL.rstrip('/')}/check/{certificate.check_key}/"
        certificate.save()
        for event in ["issued", *(["sealed"] if certificate.files.exists() else [])]:
            position += 1
            digest = chain.digest_of(event, certificate)
            entry = entries.model(position=position, event=event, certificate=certificate, digest=digest)
            entry.hash = previous = chain.hash_of(entry, previous)
            entry.save()


class Migration(migrations.Migration):
    dependencies = [("certificates", "0002_proofs_and_integration"), ("calibrations", "0002_proofs_and_integration")]

    operations = [migrations.RunPython(enter_earlier, migrations.RunPython.noop)]
