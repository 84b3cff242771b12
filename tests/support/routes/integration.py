from labsys.core.models import Webhook
from labsys.core.records import Edit
from labsys.core.webhooks import services
from tests.support.routes.roles import SIGNED_IN, STAFF, WRITERS, each, resource

ADMINISTRATORS = {"administrator"}
ALLOWED = {
    **each(STAFF, "api:change-list"),
    **each(SIGNED_IN, "api:token-list api:token-detail api:token-current api:token-revoke"),
    **resource(WRITERS, "api:customer-external api:instrument-external api:order-external"),
    **each(ADMINISTRATORS, "webhooks webhook webhook-new webhook-edit webhook-history webhook-test"),
    **each(ADMINISTRATORS, "webhook-renew-secret webhook-resend api:webhook-list api:webhook-detail"),
    **each(ADMINISTRATORS, "api:webhook-test api:webhook-renew-secret api:webhook-end-overlap webhook-end-overlap"),
    **each(ADMINISTRATORS, "api:delivery-list api:delivery-detail api:delivery-resend"),
}


def a_webhook(lab):
    """Its messages are queued, and no worker ever sends them."""
    edit = Edit({"name": "ERP", "url": "https://erp.invalid/", "events": ["scope_row.created"]})
    return Webhook.objects.first() or services.save_webhook(lab.admin, Webhook(), edit)


RECORDS = {"webhook": a_webhook, "delivery": lambda lab: services.send_test(lab.admin, a_webhook(lab))}
