from labsys.core.routes import path, record_routes
from labsys.core.webhooks import api, pages

urlpatterns = [
    *record_routes("webhooks", "webhook", pages),
    path("webhooks/<id:pk>/test/", pages.send_test, name="webhook-test"),
    path("webhooks/<id:pk>/renew-secret/", pages.renew_secret, name="webhook-renew-secret"),
    path("webhooks/<id:pk>/end-overlap/", pages.end_overlap, name="webhook-end-overlap"),
    path("webhooks/<id:pk>/resend/", pages.resend, name="webhook-resend"),
]
RESOURCES = [("webhooks", api.WebhookViewSet), ("webhook-deliveries", api.DeliveryViewSet)]
