from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from certificates.proof import checks, keys
from certificates.proof.models import RegisterCheck, SealKey
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.models import Job
from labsys.core.rights import Right


class SealKeySerializer(serializers.ModelSerializer):
    name = serializers.CharField(source="signer.name")
    issuer = serializers.CharField(source="signer.issuer")
    self_signed = serializers.BooleanField(source="signer.self_signed")
    fingerprint = serializers.CharField(source="signer.fingerprint", help_text="SHA-256 of its certificate.")
    valid_until = serializers.DateTimeField(source="signer.certificate.not_valid_after_utc")
    certificate = serializers.CharField(source="signer.pem", help_text="In PEM, for `labsys verify --trust`.")
    warning = serializers.SerializerMethodField(help_text="Why the key in use cannot seal, or soon will not.")

    class Meta:
        model = SealKey
        fields = [
            *("id", "name", "issuer", "self_signed", "fingerprint", "valid_until", "certificate"),
            *("added_by", "added_at", "retired_at", "warning"),
        ]

    def get_warning(self, key: SealKey) -> str:
        return "" if key.retired_at else keys.warning(key)


class KeyUploadSerializer(Strict):
    file = serializers.FileField(help_text="PKCS#12")
    password = serializers.CharField(default="", allow_blank=True, trim_whitespace=False, max_length=1000)


class SealKeyViewSet(ReadViewSet):
    """The keys that seal, and have sealed, certificates. Their private parts never leave the system."""

    queryset = SealKey.objects.all()
    serializer_class = SealKeySerializer
    write_right = Right.CONFIGURE

    @extend_schema(request=KeyUploadSerializer, responses={201: SealKeySerializer})
    @action(detail=False, methods=["post"], parser_classes=[MultiPartParser])
    def upload(self, request: ApiRequest) -> Response:
        """Retires the key in use for the laboratory's own."""
        body = self.checked(KeyUploadSerializer)
        key = keys.upload(request.user, body["file"].read(keys.MAX_BYTES + 1), body["password"])
        return Response(self.get_serializer(key).data, status.HTTP_201_CREATED)

    @extend_schema(request=None, responses={201: SealKeySerializer})
    @action(detail=False, methods=["post"])
    def make(self, request: ApiRequest) -> Response:
        """Retires the key in use for a new self-signed one."""
        return Response(self.get_serializer(keys.make(request.user)).data, status.HTTP_201_CREATED)


class RegisterCheckSerializer(serializers.ModelSerializer):
    job_status = serializers.SerializerMethodField()
    faults = serializers.ListField(child=serializers.CharField(), help_text="Once done, empty if all is whole.")

    class Meta:
        model = RegisterCheck
        fields = ["id", "job_status", "expected", "entries", "head", "faults", "started_by", "started_at"]

    @extend_schema_field(serializers.ChoiceField(Job.Status.choices))
    def get_job_status(self, check: RegisterCheck) -> str:
        job = checks.job_of(check)
        if job and job.failed:
            return Job.Status.FAILED
        return job.status if job else Job.Status.DONE


class StartCheckSerializer(Strict):
    expected = serializers.CharField(default="", max_length=100, help_text="A `head` that must still be in the chain.")


class RegisterCheckViewSet(ReadViewSet):
    """Checks of the register against its hash chain."""

    queryset = RegisterCheck.objects.all()
    serializer_class = RegisterCheckSerializer

    @extend_schema(request=StartCheckSerializer, responses={202: RegisterCheckSerializer})
    def create(self, request: ApiRequest, *args: Any, **kwargs: Any) -> Response:
        check = checks.start(request.user, self.checked(StartCheckSerializer)["expected"])
        return Response(self.get_serializer(check).data, status.HTTP_202_ACCEPTED)
