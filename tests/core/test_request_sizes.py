import pytest
from django.urls import reverse
from rest_framework import serializers

from labsys.api_docs import built_schema
from labsys.core.api.base import Strict
from labsys.core.api.conventions import checked
from labsys.core.api.schema import Schema
from labsys.core.errors import Invalid
from labsys.core.models import User


class Unchecked(serializers.Field):
    def to_internal_value(self, data):
        raise AssertionError("A value was checked before the lengths were.")


class Inner(Strict):
    few = serializers.ListField(child=Unchecked(), max_length=3, required=False)


class Outer(Strict):
    first = Unchecked()
    plain = serializers.ListField(child=Unchecked())
    nested = Inner(many=True)
    named = serializers.DictField(child=Unchecked())
    people = serializers.PrimaryKeyRelatedField(queryset=User.objects.all(), many=True)


@pytest.mark.parametrize(
    ("body", "path", "most"),
    [
        ({"plain": [0] * 10_001}, "plain", 10_000),
        ({"people": [1] * 10_001}, "people", 10_000),
        ({"nested": [{}, {"few": [0] * 4}]}, "nested.1.few", 3),
        ({"named": dict.fromkeys(map(str, range(2001)), 0)}, "named", 2000),
    ],
)
def test_any_serializer_checks_lengths_first(body, path, most):
    with pytest.raises(Invalid) as refused:
        checked(Outer, {"first": 0, **body})
    assert refused.value.message == f"{path}: This may have at most {most} entries."


def test_every_body_of_the_api_is_read_by_a_strict_serializer(monkeypatch):
    bodies, describe = [], Schema._get_request_for_media_type

    def note(self, serializer, *more, **options):
        bodies.append(serializer if isinstance(serializer, type) else type(serializer))
        return describe(self, serializer, *more, **options)

    monkeypatch.setattr(Schema, "_get_request_for_media_type", note)
    built_schema.__wrapped__()
    read = {each for each in bodies if issubclass(each, serializers.BaseSerializer)}
    assert len(read) > 30 and [each for each in read if not issubclass(each, Strict)] == []


def test_the_bench_may_send_its_largest_batch(lab):
    run = lab.run()
    entry = {"point": 2**40, "column": "a", "value": "1", "seen": "", "nominal": "1", "key": "k"}
    url, body = reverse("bench-readings", args=[run.pk]), {"readings": [entry] * 10_000}
    answer = lab.browser(lab.technician).post(url, body, "application/json", headers={"Accept": "application/json"})
    errors = answer.json()["errors"]
    assert [each["path"] for each in errors] == [f"readings.{n}" for n in range(100)]
    assert "no such point" in errors[0]["detail"]
