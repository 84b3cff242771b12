from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.models.orders import Order, OrderItem
from calibrations.orders import filters, services
from instruments.models import Instrument
from labsys.core.api.base import ApiRequest, ReadViewSet, RecordSerializer, RecordViewSet, Strict
from labsys.core.rights import Right
from labsys.core.services.records import Edit


class OrderItemSerializer(RecordSerializer):
    status = serializers.ChoiceField(OrderItem.Status.choices, read_only=True)
    run = serializers.IntegerField(source="run.pk", read_only=True, allow_null=True)
    certificate = serializers.IntegerField(source="certificate.pk", read_only=True, allow_null=True)

    class Meta:
        model = OrderItem
        read_only_fields = ["order", "instrument", "handed_over_on", "handed_over_to"]
        fields = [
            *("id", *read_only_fields, "condition", "requested", "withdrawn", "status", "run", "certificate"),
            *RecordSerializer.common,
        ]


class OrderSerializer(RecordSerializer):
    number = serializers.IntegerField(read_only=True)
    status = serializers.ChoiceField(Order.Status.choices, read_only=True)
    late = serializers.BooleanField(source="is_late", read_only=True)
    items: Any = OrderItemSerializer(many=True, read_only=True)

    class Meta:
        model = Order
        fields = [
            *("id", "number", "customer", "order_reference", "received_on", "promised_on", "site", "may_adjust"),
            *("language", "decision_rule", "notes", "status", "late", "items", *RecordSerializer.common),
        ]


class ArrivalSerializer(Strict):
    instrument = serializers.PrimaryKeyRelatedField(queryset=Instrument.objects.all())
    condition = serializers.CharField(default="", allow_blank=True, max_length=500)
    requested = serializers.CharField(default="", allow_blank=True, max_length=500)


class NewOrderSerializer(OrderSerializer):
    items = ArrivalSerializer(many=True)


class ArrivalsSerializer(Strict):
    items = ArrivalSerializer(many=True)


class HandoverSerializer(Strict):
    items = serializers.ListField(child=serializers.IntegerField(), required=False, help_text="By default, all.")
    handed_over_on = serializers.DateField(required=False, help_text="By default, today.")
    handed_over_to = serializers.CharField(max_length=200)


class OrderViewSet(RecordViewSet):
    """What a customer asked for. To calibrate an item, post its `instrument` to `runs/`."""

    queryset = Order.objects.with_status().prefetch_related("items__runs__certificates")
    serializer_class = OrderSerializer
    filterset_class = filters.OrderFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_order)

    def answer(self, order: Order, code: int = status.HTTP_200_OK) -> Response:
        return Response(OrderSerializer(self.get_queryset().get(pk=order.pk)).data, code)

    @extend_schema(request=NewOrderSerializer, responses={201: OrderSerializer})
    def create(self, request: ApiRequest) -> Response:  # type: ignore[override]
        """Takes in an order with all of its items, or nothing."""
        body = dict(self.checked(NewOrderSerializer))
        arrivals, reason = [services.Arrival(**each) for each in body.pop("items")], body.pop("reason", "")
        order = services.receive(request.user, Order(), Edit(body, reason=reason), arrivals)
        return self.answer(order, status.HTTP_201_CREATED)

    @extend_schema(request=ArrivalsSerializer, responses={201: OrderSerializer})
    @action(detail=True, methods=["post"])
    def items(self, request: ApiRequest, pk: Any) -> Response:
        """Adds items."""
        order, body = self.get_object(), self.checked(ArrivalsSerializer)
        services.add_items(request.user, order, [services.Arrival(**each) for each in body["items"]])
        return self.answer(order, status.HTTP_201_CREATED)

    @extend_schema(request=HandoverSerializer)
    @action(detail=True, methods=["post"], url_path="hand-over")
    def hand_over(self, request: ApiRequest, pk: Any) -> Response:
        """Records that items went back to the customer. None may have an unfinished run."""
        order, body = self.get_object(), self.checked(HandoverSerializer)
        day = body.get("handed_over_on", timezone.localdate())
        return self.answer(services.hand_over(request.user, order, body.get("items"), day, body["handed_over_to"]))


class OrderItemViewSet(mixins.UpdateModelMixin, ReadViewSet):
    """The instruments on orders. Withdrawing one takes a reason."""

    queryset = OrderItem.objects.prefetch_related("runs__certificates")
    serializer_class = OrderItemSerializer
    filterset_class = filters.ItemFilters
    http_method_names = RecordViewSet.http_method_names
    write_right = Right.REGISTER

    def perform_update(self, serializer: Any) -> None:
        serializer.instance = services.save_item(self.request.user, serializer.instance, serializer.edit())
