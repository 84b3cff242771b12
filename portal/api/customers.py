"""What a customer's token reads. Each serializer names its fields, so a new internal one never shows here."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from calibrations.orders.models import Order, OrderItem
from certificates.issued.api import CertificateViewSet
from certificates.register.models import Certificate
from instruments.register.models import Instrument
from labsys.core.api.base import ReadViewSet
from labsys.core.models import User
from labsys.core.rights import Right
from portal import visible


class PortalInstrumentSerializer(serializers.ModelSerializer):
    class Meta:
        model = Instrument
        fields = [
            *("id", "name", "maker", "model", "serial_number", "asset_number"),
            *("agreed_interval_months", "due_on", "failed_on", "archived"),
        ]


class PortalOrderItemSerializer(serializers.ModelSerializer):
    instrument = serializers.SerializerMethodField(help_text="Null once the instrument has changed owner.")
    status = serializers.ChoiceField(OrderItem.Status.choices)
    certificate = serializers.SerializerMethodField(help_text="The one that stands for its latest work.")

    class Meta:
        model = OrderItem
        fields = ["instrument", "status", "handed_over_on", "certificate"]

    def get_certificate(self, item: OrderItem) -> int | None:
        return visible.certificate_on(item)

    def get_instrument(self, item: OrderItem) -> int | None:
        instrument = visible.instrument_on(item)
        return instrument.pk if instrument else None


class PortalOrderSerializer(serializers.ModelSerializer):
    status = serializers.ChoiceField(Order.Status.choices)
    items = PortalOrderItemSerializer(many=True)

    class Meta:
        model = Order
        fields = ["id", "order_reference", "received_on", "promised_on", "site", "status", "items"]


class PortalCertificateSerializer(serializers.ModelSerializer):
    instrument_name = serializers.CharField(source="evaluation.particulars.instrument.name", help_text="As printed.")
    serial_number = serializers.CharField(source="evaluation.particulars.instrument.serial_number", allow_null=True)
    asset_number = serializers.CharField(source="evaluation.particulars.instrument.asset_number", allow_null=True)
    superseded = serializers.BooleanField()
    replaced_by = serializers.SerializerMethodField()
    current = serializers.SerializerMethodField(help_text="The certificate that stands for this work now, if any.")
    status = serializers.ChoiceField(Certificate.Status.choices)
    withdrawal_reason = serializers.CharField(source="withdrawal.reason", allow_null=True)
    pdf = serializers.HyperlinkedIdentityField("portal-api:certificate-pdf")
    dcc = serializers.HyperlinkedIdentityField("portal-api:certificate-dcc")

    class Meta:
        model = Certificate
        fields = [
            *("id", "number", "instrument", "instrument_name", "serial_number", "asset_number"),
            *("decision", "issued_on", "status", "superseded", "replaced_by", "withdrawal_reason", "pdf", "dcc"),
            "current",
        ]

    def get_replaced_by(self, certificate: Certificate) -> int | None:
        later = visible.replacement(certificate)
        return later.pk if later else None

    def get_current(self, certificate: Certificate) -> int | None:
        current = certificate.current
        return current.pk if current and current.has_customer_of(certificate) else None


class PortalViewSet(ReadViewSet):
    read_right = write_right = Right.PORTAL
    theirs: Callable[[User], QuerySet[Any]]

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.get_serializer().Meta.model.objects.none()  # type: ignore[attr-defined]
        return self.theirs(self.request.user)


class PortalInstrumentViewSet(PortalViewSet):
    """For a customer's token: their instruments, with due dates."""

    theirs = staticmethod(visible.instruments)
    serializer_class = PortalInstrumentSerializer
    filterset_class = visible.InstrumentFilters

    def get_object(self) -> Instrument:
        """Finds the instrument or its survivor, since certificates keep the id of one that has since been merged."""
        return get_object_or_404(self.get_queryset(), pk__in=Instrument.family_of(int(self.kwargs["pk"])))


class PortalOrderViewSet(PortalViewSet):
    """For a customer's token: their orders, and how far each item is."""

    theirs = staticmethod(visible.orders)
    serializer_class = PortalOrderSerializer
    filterset_class = visible.OrderFilters


class PortalCertificateViewSet(PortalViewSet):
    """For a customer's token: the certificates that were issued to them."""

    theirs = staticmethod(visible.certificates)
    serializer_class = PortalCertificateSerializer
    filterset_class = visible.CertificateFilters
    pdf = CertificateViewSet.pdf
    dcc = CertificateViewSet.dcc
