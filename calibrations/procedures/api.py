from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from calibrations.procedures import services as procedures
from calibrations.procedures.filters import ProcedureFilters
from calibrations.procedures.forms import translated_titles
from calibrations.procedures.models import Procedure, Revision
from labsys.core.api.base import ApiRequest, EditViewSet, RecordSerializer, RecordViewSet, Strict
from labsys.core.api.shapes import named
from labsys.core.api.translated import TranslatedSerializer
from labsys.core.languages import further_languages
from labsys.core.models import User
from labsys.core.rights import Right


class RevisionSerializer(RecordSerializer):
    merged = {"defaults": 1}
    shapes = {"defaults": named("InstrumentDefaults"), "decision_rule": named("DecisionRule")}

    class Meta:
        model = Revision
        read_only_fields = ["procedure", "number", "status", "author", "approved_by", "approved_at"]
        fields = ["id", *read_only_fields, "changes", "defaults", "decision_rule", *RecordSerializer.common]


class ProcedureSerializer(TranslatedSerializer):
    form_fields = staticmethod(translated_titles)
    shapes = {"kind": named("InstrumentKind")}
    authorised = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**63 - 1), required=False)
    revisions = RevisionSerializer(many=True, read_only=True)

    class Meta:
        model = Procedure
        fields = [
            "id",
            "code",
            "title",
            *(f"title_{code}" for code in further_languages()),
            "kind",
            "authorised",
            "retired",
            "revisions",
            *RecordSerializer.common,
        ]


class AuthorisationSerializer(Strict):
    user = serializers.PrimaryKeyRelatedField(queryset=User.objects.all())
    authorised = serializers.BooleanField()
    reason = serializers.CharField(default="", allow_blank=True, max_length=500)


class ProcedureViewSet(RecordViewSet):
    """Controlled procedures. A new one gets a draft revision with the usual defaults."""

    queryset = Procedure.objects.prefetch_related("revisions", "authorisations")
    serializer_class = ProcedureSerializer
    filterset_class = ProcedureFilters
    write_right = Right.CONTROL
    service = staticmethod(procedures.save_procedure)

    @extend_schema(request=None, responses=RevisionSerializer)
    @action(detail=True, methods=["post"])
    def revise(self, request: ApiRequest, pk: Any) -> Response:
        """The procedure's draft revision, made from its latest if there is none."""
        draft = procedures.draft_revision(request.user, self.get_object())
        return Response(RevisionSerializer(draft).data)

    @extend_schema(request=AuthorisationSerializer)
    @action(detail=True, methods=["post"])
    def authorise(self, request: ApiRequest, pk: Any) -> Response:
        """Authorises one person, or withdraws that. Everyone else stays as they are."""
        procedure, body = self.get_object(), self.checked(AuthorisationSerializer)
        procedures.authorise(request.user, {(procedure.pk, body["user"].pk): body["authorised"]}, body["reason"])
        return Response(self.representation(procedure.pk))


class RevisionViewSet(EditViewSet):
    """A procedure's revisions. Only a draft can change."""

    queryset = Revision.objects.all()
    serializer_class = RevisionSerializer
    write_right = Right.CONTROL
    service = staticmethod(procedures.save_revision)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def approve(self, request: ApiRequest, pk: Any) -> Response:
        """Puts the draft in force."""
        return Response(self.get_serializer(procedures.approve_revision(request.user, self.get_object())).data)
