from typing import Any

from django.db.models import Prefetch
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.orders import filters, services
from calibrations.orders.models import Order, OrderItem
from calibrations.orders.views import notes
from instruments.register.models import Instrument
from labsys.core.api.base import ApiRequest, EditViewSet, RecordSerializer, Strict
from labsys.core.api.external import ReferencedViewSet
from labsys.core.api.shapes import named
from labsys.core.errors import Invalid
from labsys.core.rights import Right

# Each is looked up before the service counts those that are new. An upsert repeats the others.
MAX_ITEMS = 2000


class OrderItemSerializer(RecordSerializer):
    status = serializers.ChoiceField(OrderItem.Status.choices, read_only=True)
    run = serializers.IntegerField(source="run.pk", read_only=True, allow_null=True)
    certificate = serializers.IntegerField(
        source="certificate_id", read_only=True, allow_null=True, help_text="The one that stands for its latest work."
    )

    class Meta:
        model = OrderItem
        read_only_fields = ["order", "instrument", "handed_over_on", "handed_over_to"]
        fields = [
            *("id", *read_only_fields, "condition", "requested", "withdrawn", "status", "run", "certificate"),
            *RecordSerializer.common,
        ]


class OrderSerializer(RecordSerializer):
    shapes = {"decision_rule": named("DecisionRule")}
    number = serializers.IntegerField(read_only=True)
    status = serializers.ChoiceField(Order.Status.choices, read_only=True)
    late = serializers.BooleanField(source="is_late", read_only=True)
    items: Any = OrderItemSerializer(many=True, read_only=True)

    class Meta:
        model = Order
        fields = [
            *("id", "number", "customer", "order_reference", "received_on", "promised_on", "site", "may_adjust"),
            *("language", "decision_rule", "notes", "status", "late", "items", "external_id", *RecordSerializer.common),
        ]


class ArrivalSerializer(Strict):
    instrument = serializers.PrimaryKeyRelatedField(queryset=Instrument.objects.all())
    condition = serializers.CharField(default="", allow_blank=True, max_length=500)
    requested = serializers.CharField(default="", allow_blank=True, max_length=500)


class NewOrderSerializer(OrderSerializer):
    items = ArrivalSerializer(many=True, max_length=MAX_ITEMS)  # type: ignore[call-arg]


class ArrivalsSerializer(Strict):
    items = ArrivalSerializer(many=True, max_length=MAX_ITEMS)  # type: ignore[call-arg]


class HandoverSerializer(Strict):
    items = serializers.ListField(child=serializers.IntegerField(), required=False, help_text="By default, all.")
    handed_over_on = serializers.DateField(required=False, help_text="By default, today.")
    handed_over_to = serializers.CharField(max_length=200)


class FactSerializer(serializers.Serializer):
    label = serializers.CharField()  # type: ignore[assignment]
    text = serializers.CharField()


class NoteSheetSerializer(serializers.Serializer):
    language = serializers.CharField()
    title = serializers.CharField()
    facts = FactSerializer(many=True)
    rule = serializers.CharField(allow_null=True, help_text="On a receipt: the decision rule in words.")


class NoteItemSerializer(OrderItemSerializer):
    name = serializers.CharField(source="__str__", read_only=True)

    class Meta(OrderItemSerializer.Meta):
        fields = [*OrderItemSerializer.Meta.fields, "name"]


class OrderNoteSerializer(serializers.Serializer):
    sheets = NoteSheetSerializer(many=True, help_text="One in each of the customer's languages.")
    items = NoteItemSerializer(many=True)


class OrderViewSet(ReferencedViewSet):
    """What a customer asked for. To calibrate an item, post its `instrument` to `runs/`."""

    queryset = Order.objects.with_status().prefetch_related(Prefetch("items", OrderItem.objects.with_progress()))
    serializer_class = OrderSerializer
    filterset_class = filters.OrderFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_order)

    def answer(self, order: Order, code: int = status.HTTP_200_OK) -> Response:
        return Response(self.representation(order.pk), code)

    def get_serializer_class(self) -> Any:
        return NewOrderSerializer if self.action in ("create", "upsert") else OrderSerializer

    def save(self, record: Any, body: Any) -> Order:
        """An order comes in with all of its items, or not at all. An upsert adds those that it does not yet have."""
        if self.action == "partial_update":
            return super().save(record, body)
        serializer: Any = self.get_serializer(record, data=body, partial=record is not None)
        serializer.is_valid(raise_exception=True)
        items = serializer.validated_data.pop("items", [])
        if any("instrument" not in each for each in items):
            raise Invalid.at("items", _("Each item needs its instrument."))
        arrivals = [services.Arrival(**each) for each in items]
        return services.receive(self.request.user, record or Order(), serializer.edit(), arrivals)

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

    @extend_schema(responses=OrderNoteSerializer)
    @action(detail=True)
    def receipt(self, request: ApiRequest, pk: Any) -> Response:
        """What the receipt says, for printing on your own stationery."""
        order = self.get_object()
        items = [item for item in order.items.all() if not item.withdrawn]
        return Response(
            OrderNoteSerializer({"sheets": notes.sheets_of(order, notes.receipt_words), "items": items}).data
        )

    @extend_schema(responses=OrderNoteSerializer)
    @action(detail=True, url_path="handover-note")
    def handover_note(self, request: ApiRequest, pk: Any) -> Response:
        """What the handover note says, with the items that have gone back."""
        order = self.get_object()
        items = [item for item in order.items.all() if item.handed_over_on]
        return Response(
            OrderNoteSerializer({"sheets": notes.sheets_of(order, notes.handover_words), "items": items}).data
        )


class OrderItemViewSet(EditViewSet):
    """The instruments on orders. Withdrawing one takes a reason."""

    queryset = OrderItem.objects.with_progress()
    serializer_class = OrderItemSerializer
    filterset_class = filters.ItemFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_item)
