"""A made-up laboratory with work in every state, filled through the same services that people use."""

from django.contrib.auth.hashers import make_password
from django.db import transaction

from labsys.core.errors import Refusal
from labsys.core.models import Laboratory, User
from labsys.demo import (
    budget,
    chamber,
    length,
    logs,
    orders,
    piston,
    pressure,
    quality,
    scope,
    traceability,
    unfinished,
)
from labsys.demo.staff import PEOPLE, Staff

FIELDS = [
    scope.declare,
    pressure.fill,
    piston.fill,
    budget.fill,
    length.fill,
    chamber.fill,
    logs.fill,
    orders.fill,
    traceability.fill,
    scope.fill,
    quality.fill,
    unfinished.fill,
]


def prepare(password: str) -> None:
    """Fills an empty installation, all or nothing. One that holds the demo already only gets the new password."""
    with transaction.atomic():
        if Laboratory.current().is_demo:
            User.objects.filter(username__in=PEOPLE).update(password=make_password(password))
            return
        if User.objects.exists() or Laboratory.objects.exists():
            raise Refusal("not-empty", "this data folder holds a real laboratory, and the demo never goes into one.")
        staff = Staff.hire(password)
        staff.agree_languages()
        for fill in FIELDS:
            fill(staff)
