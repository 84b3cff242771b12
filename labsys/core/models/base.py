import json
import unicodedata
from typing import Any, ClassVar

from django.db import models
from django.urls import reverse
from django.utils import timezone
from simple_history.models import HistoricalRecords

from labsys.core.rights import Right


class DocumentField(models.Field):
    """JSON kept as text. PostgreSQL's jsonb would reorder keys, and with them a budget's lines and random draws."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        return None if value is None else json.loads(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"), allow_nan=False)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)


def searchable(text: str) -> str:
    """Strips text of case and accents, which the two databases would otherwise treat differently."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


class History(HistoricalRecords):
    """Names a history's table after its model's, which a model keeps when it moves to another app."""

    def get_meta_options(self, model: Any) -> dict[str, Any]:
        app, _, name = model._meta.db_table.partition("_")
        moved = {} if app == model._meta.app_label else {"db_table": f"{app}_historical{name}"}
        return {**super().get_meta_options(model), **moved}


class Record(models.Model):
    """Anything that people edit. Each save keeps a copy with who, when and why: see `labsys.core.records.save`."""

    version = models.PositiveIntegerField(default=0, editable=False)
    created_at = models.DateTimeField(default=timezone.now, editable=False)
    updated_at = models.DateTimeField(auto_now=True)
    search_text = models.TextField(editable=False, blank=True)
    history = History(inherit=True, excluded_fields=["search_text", "password", "last_login", "secret"])

    searched: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not kwargs.get("update_fields"):
            self.advance()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse(str(self._meta.model_name), args=[self.pk])

    def gives_file(self, field: str, user: Any) -> bool:
        """Whether the user may download the upload that this field holds, or once held."""
        return Right.READ in user.rights

    def advance(self) -> None:
        """Raises the version and renews the search text, as each save does. Records created in bulk need it too."""
        self.version += 1
        self.search_text = searchable(" ".join(str(getattr(self, name)) for name in self.searched))
