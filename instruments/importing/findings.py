"""What the reading of one row finds, besides its record."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.db.models import Model, TextField
from django.utils.translation import gettext as _

from instruments.register.columns import label_of


@dataclass
class Findings:
    """`assumed` says what was taken without being written, and `missing` names the fields that are still needed."""

    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)

    @contextmanager
    def of(self, meaning: str = "") -> Iterator[None]:
        """Notes a fault in a cell of that meaning and goes on, so that all of a row's are listed at once."""
        try:
            yield
        except ValidationError as error:
            self.faults += [f"{label_of(meaning)}: {text}" if meaning else text for text in error.messages]

    def check_fields(self, record: Model, meanings: dict[str, str]) -> None:
        """Holds the fields that are filled to the model's limits. `meanings` gives each one's column."""
        for name, meaning in meanings.items():
            its, value = record._meta.get_field(name), getattr(record, name)
            if value in (None, ""):
                continue
            with self.of(meaning):
                its.clean(value, record)  # type: ignore[union-attr]
                # Django leaves the length of a long text to its form.
                if isinstance(its, TextField) and its.max_length and len(value) > its.max_length:
                    message = _("It has %(length)d characters, and the limit is %(limit)d.")
                    raise ValidationError(message % {"length": len(value), "limit": its.max_length})
