from typing import Any

import django_filters
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api.base import ApiRequest, ReadViewSet, RecordSerializer, RecordViewSet, Strict
from labsys.core.api.shapes import array, named
from labsys.core.forms.filters import Filters, IdFilter
from labsys.core.models import Attempt, Delivery, Webhook
from labsys.core.rights import Right
from labsys.core.webhooks import services, targets


class WebhookSerializer(RecordSerializer):
    shapes = {"events": array(named("EventType"))}
    events = serializers.ListField(child=serializers.CharField(), required=False, help_text="Empty for all.")
    secret = serializers.SerializerMethodField(help_text="What signs its messages.")
    overlap_until = serializers.DateTimeField(
        read_only=True, allow_null=True, help_text="Until then, a former secret signs too."
    )
    paused_until = serializers.DateTimeField(
        read_only=True, allow_null=True, help_text="The receiver has asked to be sent nothing until then."
    )

    class Meta:
        model = Webhook
        fields = [
            "id",
            "name",
            "url",
            "events",
            "active",
            "secret",
            "overlap_until",
            "paused_until",
            *RecordSerializer.common,
        ]

    def get_secret(self, webhook: Webhook) -> str:
        return services.shown_secret(webhook)


class SecretRenewalSerializer(Strict):
    overlap_hours = serializers.IntegerField(
        min_value=0,
        max_value=services.MAX_OVERLAP_HOURS,
        default=services.OVERLAP_HOURS,
        help_text="For how long the old secret signs too. Give 0 if it has leaked.",
    )
    reason = serializers.CharField(default="", allow_blank=True, max_length=500, help_text="For its history.")


class AttemptSerializer(serializers.ModelSerializer):
    error = serializers.ChoiceField(["", *targets.ERRORS], help_text="Why there was no answer.")

    class Meta:
        model = Attempt
        fields = ["at", "status", "error"]


class DeliverySerializer(serializers.ModelSerializer):
    attempts = AttemptSerializer(many=True)

    class Meta:
        model = Delivery
        fields = ["id", "webhook", "message_id", "type", "body", "status", "due_at", "created_at", "attempts"]


class DeliveryFilters(django_filters.FilterSet):
    webhook = IdFilter()

    class Meta:
        model = Delivery
        fields = ["status"]


class WebhookViewSet(RecordViewSet):
    """Receivers of the change feed's events, in the Standard Webhooks format. For an administrator alone."""

    queryset = Webhook.objects.select_related("pause").prefetch_related("former_secrets")
    serializer_class = WebhookSerializer
    filterset_class = Filters
    read_right = write_right = Right.INTEGRATE
    service = staticmethod(services.save_webhook)

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def test(self, request: ApiRequest, pk: Any) -> Response:
        """Sends it a `webhook.test`."""
        delivery = services.send_test(request.user, self.get_object())
        return Response(DeliverySerializer(delivery).data, status.HTTP_202_ACCEPTED)

    @extend_schema(request=SecretRenewalSerializer)
    @action(detail=True, methods=["post"], url_path="renew-secret")
    def renew_secret(self, request: ApiRequest, pk: Any) -> Response:
        """From now on, every message and every retry is signed with a new secret, and for a time with the old too."""
        webhook, given = self.get_object(), self.checked(SecretRenewalSerializer)
        return Response(self.get_serializer(services.renew_secret(request.user, webhook, **given)).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], url_path="end-overlap")
    def end_overlap(self, request: ApiRequest, pk: Any) -> Response:
        """From now on, no former secret signs."""
        return Response(self.get_serializer(services.end_overlap(request.user, self.get_object())).data)


class DeliveryViewSet(ReadViewSet):
    """Each message for a webhook, with every attempt to deliver it."""

    queryset = Delivery.objects.prefetch_related("attempts")
    serializer_class = DeliverySerializer
    filterset_class = DeliveryFilters
    read_right = write_right = Right.INTEGRATE

    @extend_schema(request=None, responses={202: DeliverySerializer})
    @action(detail=True, methods=["post"])
    def resend(self, request: ApiRequest, pk: Any) -> Response:
        """Sends it again, under the same `webhook-id`."""
        delivery = self.get_object()
        services.resend(request.user, delivery.webhook, Delivery.objects.filter(pk=delivery.pk))
        return Response(self.get_serializer(self.get_object()).data, status.HTTP_202_ACCEPTED)
