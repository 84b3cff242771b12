from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        from labsys.core.ui import panels

        panels.register("customer", 30, "portal.views.invitations.accounts_of")
        panels.register("user", 10, "portal.views.invitations.customer_of")
