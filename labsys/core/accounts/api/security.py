import datetime
from functools import cached_property
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from labsys.core.accounts import lockout, rescue
from labsys.core.api.base import ApiRequest, ReadViewSet, Strict
from labsys.core.models import User
from labsys.core.rights import Right


class AccountSecuritySerializer(serializers.ModelSerializer):
    locked_until = serializers.SerializerMethodField()

    class Meta:
        model = User
        fields = ["id", "username", "locked_until", "second_factor_since"]

    @cached_property
    def locks(self) -> dict[str, datetime.datetime]:
        return lockout.all_locks()

    def get_locked_until(self, user: User) -> datetime.datetime | None:
        return self.locks.get(lockout.name_of(user.username))


class SecondFactorResetSerializer(Strict):
    reason = serializers.CharField(max_length=500)


class AccountSecurityViewSet(ReadViewSet):
    """Each user's lock-out and second factor, under the user's id. For those who manage people."""

    queryset = User.objects.all()
    serializer_class = AccountSecuritySerializer
    read_right = write_right = Right.PEOPLE

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def unlock(self, request: ApiRequest, pk: Any) -> Response:
        """Lifts someone else's lock-out, if there is one."""
        rescue.unlock(request.user, user := self.get_object())
        return Response(self.get_serializer(user).data)

    @extend_schema(request=SecondFactorResetSerializer, responses=AccountSecuritySerializer)
    @action(detail=True, methods=["post"], url_path="reset-second-factor")
    def reset_second_factor(self, request: ApiRequest, pk: Any) -> Response:
        """For an administrator, when someone else has lost their device."""
        rescue.require_may_reset(request.user, user := self.get_object())
        user = rescue.reset_second_factor(request.user, user, self.checked(SecondFactorResetSerializer)["reason"])
        return Response(self.get_serializer(user).data)
