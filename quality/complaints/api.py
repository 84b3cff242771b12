from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.api.base import ApiRequest, RecordSerializer, RecordViewSet, Strict
from labsys.core.records import Edit
from labsys.core.rights import Right
from quality.complaints import services
from quality.complaints.filters import ComplaintFilters
from quality.complaints.models import Complaint


class ComplaintSerializer(RecordSerializer):
    new_certificate = serializers.IntegerField(source="new_certificate.pk", read_only=True, allow_null=True)
    open = serializers.BooleanField(source="is_open", read_only=True)

    class Meta:
        model = Complaint
        read_only_fields = [
            *("status", "received_by", "analysis", "outcome", "corrective_action", "analysed_by"),
            *("answer", "answered_on", "answered_by", "recalibration", "closing_reason", "closed_on", "closed_by"),
        ]
        fields = [
            *("id", "customer", "certificate", "subject", "description", "complainant", "received_on"),
            *(*read_only_fields, "new_certificate", "open", *RecordSerializer.common),
        ]


class ComplaintAnalysisSerializer(Strict):
    analysis = serializers.CharField(max_length=10_000)
    outcome = serializers.ChoiceField(Complaint.Outcome.choices)
    corrective_action = serializers.CharField(max_length=10_000, required=False, allow_blank=True)


class ComplaintAnswerSerializer(Strict):
    answer = serializers.CharField(max_length=10_000)
    answered_on = serializers.DateField(required=False, help_text="Today, if left out.")


class ComplaintClosingSerializer(Strict):
    reason = serializers.CharField(max_length=500, help_text="Why there will be no recalibration.")


class ComplaintViewSet(RecordViewSet):
    """Customers' complaints: received, analysed and answered."""

    queryset = Complaint.objects.select_related("recalibration")
    serializer_class = ComplaintSerializer
    filterset_class = ComplaintFilters
    write_right = Right.REGISTER
    service = staticmethod(services.save_complaint)

    @extend_schema(request=ComplaintAnalysisSerializer)
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def analyse(self, request: ApiRequest, pk: Any) -> Response:
        """Records what was found, and whether the complaint is upheld."""
        complaint = services.analyse(request.user, self.get_object(), Edit(self.checked(ComplaintAnalysisSerializer)))
        return Response(self.get_serializer(complaint).data)

    @extend_schema(request=ComplaintAnswerSerializer)
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def answer(self, request: ApiRequest, pk: Any) -> Response:
        """Records what the customer was told. After this, the complaint does not change."""
        complaint = services.answer(request.user, self.get_object(), Edit(self.checked(ComplaintAnswerSerializer)))
        return Response(self.get_serializer(complaint).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def recalibrate(self, request: ApiRequest, pk: Any) -> Response:
        """Starts the free recalibration of work that was at fault. `recalibration` is then its run."""
        return Response(self.get_serializer(services.recalibrate(request.user, self.get_object())).data)

    @extend_schema(request=ComplaintClosingSerializer)
    @action(detail=True, methods=["post"], write_right=Right.CONTROL)
    def close(self, request: ApiRequest, pk: Any) -> Response:
        """Settles an answered complaint without the recalibration that it owes."""
        complaint = services.close(request.user, self.get_object(), self.checked(ComplaintClosingSerializer)["reason"])
        return Response(self.get_serializer(complaint).data)
