"""Where a run gets an input of a model from."""

from django.utils.translation import gettext_lazy

from labsys.core.documents import Document

SOURCES = {
    "fixed": gettext_lazy("Fixed by the procedure"),
    "nominal": gettext_lazy("The point's nominal value"),
    "indication": gettext_lazy("Read from the instrument at each point"),
    "point": gettext_lazy("Typed at each point"),
    "run": gettext_lazy("Typed once in a run"),
    "resolution": gettext_lazy("The instrument's resolution"),
}
TYPED_AT_POINTS = ("indication", "point")
IN_THE_INSTRUMENTS_UNIT = ("nominal", "indication", "resolution")


def source_of(entry: Document) -> str:
    return entry.get("source") or "fixed"


def count_of(entry: Document) -> int:
    return entry.get("count") or 1
