from typing import ClassVar

from labsys.core.documents import set_at, value_at
from labsys.core.languages import further_languages
from labsys.core.models.base import DocumentField, Record


def _wording(path: str) -> property:
    return property(lambda record: value_at(record, path) or "", lambda record, text: set_at(record, path, text))


class Translated(Record):
    """Has its `translated` fields in each further language too: `title_cs` is `translations["cs"]["title"]`."""

    translations = DocumentField(default=dict, blank=True, editable=False)

    translated: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def __init_subclass__(cls) -> None:
        for code in further_languages():
            for name in cls.translated:
                setattr(cls, f"{name}_{code}", _wording(f"translations.{code}.{name}"))
