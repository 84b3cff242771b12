"""Idempotency-Key: the first answer is stored in the transaction that does the work, so neither exists alone."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from rest_framework.request import Request

from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import IdempotencyRecord, Job

HEADER = "Idempotency-Key"
KEEP = timedelta(days=30)
KEPT_HEADERS = ("Content-Type", "Content-Disposition", "Content-Language", "Location", "ETag")


class KeyReused(Refusal):
    status = 422


def key_of(request: Request) -> str | None:
    if (key := request.headers.get(HEADER)) is None:
        return None
    if not re.fullmatch(r"[ -~]{1,255}", key := key.strip().strip('"')):
        raise Invalid.at(HEADER, _("Give 1 to 255 printable ASCII characters, such as a UUID."))
    return key


def once(request: Request, key: str, work: Callable[[], HttpResponse]) -> HttpResponse:
    """Runs `work` once for a key, and replays its answer to a retry, which waits. `work` answers its own refusals."""
    user: Any = request.user
    asked = [request.method, request.get_full_path(), _canonical(request.data)]
    if user.token.scopes is not None:  # An answer may hold what a narrower token must not see, such as a new token.
        asked.append(user.token.scopes)
    fingerprint = hashlib.sha256(json.dumps(asked).encode()).digest()
    with transaction.atomic():
        advisory_lock(f"answer {user.pk} {key}")
        if first := IdempotencyRecord.objects.filter(user=user, key=key).first():
            if first.request != fingerprint:
                raise KeyReused("idempotency-key-reused", _("This Idempotency-Key was used for another request."))
            return HttpResponse(
                first.content, status=first.status, headers={**first.headers, "Idempotent-Replayed": "true"}
            )
        response = work()
        # An answer that only says to ask again is not the request's outcome.
        if not response.has_header("Retry-After"):
            headers = {name: response[name] for name in KEPT_HEADERS if response.has_header(name)}
            kept = {"status": response.status_code, "headers": headers, "content": response.content}
            IdempotencyRecord.objects.create(user=user, key=key, request=fingerprint, **kept)
        return response


def outdated() -> QuerySet[IdempotencyRecord]:
    return IdempotencyRecord.objects.filter(created_at__lt=timezone.now() - KEEP)


def forget_outdated(job: Job) -> None:
    outdated().delete()


def _canonical(value: Any) -> Any:
    """Normalises a body, so that spacing, the order of keys and a form's boundary do not count. Digits do."""
    if isinstance(value, QueryDict):
        value = dict(value.lists())
    if isinstance(value, Mapping):
        return {"object": [[name, _canonical(value[name])] for name in sorted(value)]}
    if isinstance(value, list):
        return [_canonical(each) for each in value]
    if isinstance(value, UploadedFile):
        digest = hashlib.sha256()
        for chunk in value.chunks():
            digest.update(chunk)
        value.seek(0)
        return {"file": [value.name, digest.hexdigest()]}
    return {"number": value.text} if hasattr(value, "text") else value
