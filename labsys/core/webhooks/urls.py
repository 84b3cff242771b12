from labsys.core.ui.routes import path, record_routes
from labsys.core.webhooks import api, views

urlpatterns = [
    *record_routes("webhooks", "webhook", views),
    path("webhooks/<id:pk>/test/", views.send_test, name="webhook-test"),
    path("webhooks/<id:pk>/renew-secret/", views.renew_secret, name="webhook-renew-secret"),
    path("webhooks/<id:pk>/end-overlap/", views.end_overlap, name="webhook-end-overlap"),
    path("webhooks/<id:pk>/resend/", views.resend, name="webhook-resend"),
]
RESOURCES = [("webhooks", api.WebhookViewSet), ("webhook-deliveries", api.DeliveryViewSet)]
