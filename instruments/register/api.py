from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from instruments.equipment.forms import API_FIELDS
from instruments.register import filters, merging, services
from instruments.register.exports import NamesCustomerInExport
from instruments.register.merging_api import MergeableSerializer, MergeableViewSet
from instruments.register.models import Customer, Instrument
from labsys.core.api.base import ApiRequest, ObjectField, RecordSerializer, Strict
from labsys.core.api.shapes import named
from labsys.core.documents import flatten
from labsys.core.records import Edit
from labsys.core.rights import Right

MAX_COMPLETED = 200


class CustomerSerializer(MergeableSerializer):
    class Meta:
        model = Customer
        fields = [
            *("id", "name", "address", "registration_number", "contact", "email", "phone", "notes", "archived"),
            *("external_id", "language", "reminders", *RecordSerializer.common, "probable_twin", "merged_into"),
        ]


class InstrumentSerializer(MergeableSerializer):
    merged = {"specification": 1}
    shapes = {"kind": named("InstrumentKind"), "specification": named("InstrumentSpecification")}
    missing = serializers.DictField(
        child=serializers.CharField(),
        read_only=True,
        help_text="While `incomplete`: each lacking field's label, by path.",
    )

    class Meta:
        model = Instrument
        read_only_fields = ["failed_on"]
        fields = [
            *API_FIELDS,
            "external_id",
            "customer",
            "agreed_interval_months",
            "due_on",
            "failed_on",
            "incomplete",
            "archived",
            *RecordSerializer.common,
            *("missing", "probable_twin", "merged_into"),
        ]


class CompletionSerializer(Strict):
    id = serializers.PrimaryKeyRelatedField(queryset=Instrument.objects.all())
    unit = serializers.CharField(required=False, max_length=30)
    specification = ObjectField(default=dict, help_text="The keys to add, as in a PATCH.")


class CompletionsSerializer(Strict):
    instruments = CompletionSerializer(many=True, max_length=MAX_COMPLETED)  # type: ignore[call-arg]


class CompletedSerializer(serializers.Serializer):
    instruments = InstrumentSerializer(many=True)


class CustomerViewSet(MergeableViewSet):
    queryset = Customer.objects.all()
    serializer_class = CustomerSerializer
    filterset_class = filters.CustomerFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_customer)
    merge_service = staticmethod(merging.merge_customers)


class InstrumentViewSet(NamesCustomerInExport, MergeableViewSet):
    """A customer's instruments. `specification` is the worksheet's `instrument`, in `unit`."""

    queryset = Instrument.objects.all()
    serializer_class = InstrumentSerializer
    filterset_class = filters.InstrumentFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_specified)
    merge_service = staticmethod(merging.merge_instruments)

    @extend_schema(request=CompletionsSerializer, responses=CompletedSerializer)
    @action(detail=False, methods=["post"])
    def complete(self, request: ApiRequest) -> Response:
        """Gives many instruments what their `missing` names: all of them, or none."""
        edits = {}
        for index, each in enumerate(self.checked(CompletionsSerializer)["instruments"]):
            instrument, specification = each.pop("id"), each.pop("specification")
            edits[f"instruments.{index}"] = instrument, Edit(each | flatten("specification", specification, 1))
        saved = services.save_instruments(request.user, edits, services.save_specified)
        shown = self.get_queryset().filter(pk__in=[each.pk for each in saved]).order_by("pk")
        return Response(CompletedSerializer({"instruments": shown}).data)
