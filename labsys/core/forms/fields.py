"""Form fields that clean to the values of a worksheet, and can put such a value in words."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.formats import get_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from labsys.core import wording
from labsys.core.errors import Invalid
from labsys.core.files.services import from_image, from_upload
from labsys.core.models import searchable
from labsys.tabular.numbers import parse_number, plain, to_json
from labsys.tabular.pasted import is_heading, pasted_rows

PERCENT = Decimal("0.01")
MILLIONTHS = Decimal("1e-6")


class OwnUnit(str):
    """A unit that is chosen on the same form. The page keeps its captions in step with the choice."""

    own = True


def read_number(text: str) -> Decimal:
    try:
        return parse_number(text)
    except ValueError:
        raise ValidationError(_("“%(text)s” is not a number.") % {"text": text[:40]}) from None


def typed(value: Any, scale: Decimal = Decimal(1)) -> Any:
    """Writes a stored number as a person would type it. What the person did type passes through."""
    if value is None or isinstance(value, str):
        return value
    return plain(Decimal(str(value)) / scale).replace(".", get_format("DECIMAL_SEPARATOR"))


def number_input(label: StrOrPromise = "") -> forms.TextInput:
    attributes = {"class": "number", "autocomplete": "off"}
    return forms.TextInput(attrs={**attributes, "aria-label": label} if label else attributes)


class NumberField(forms.Field):
    """A number with a unit. `scale` lets people type 11.5 for 11.5e-6, or a percentage for a fraction."""

    def __init__(self, label: StrOrPromise = "", unit: str = "", scale: Decimal = Decimal(1), **options: Any) -> None:
        super().__init__(**{"label": label, "required": False, "widget": number_input(), **options})
        self.unit, self.scale = unit, scale

    def to_python(self, value: Any) -> int | float | None:
        return to_json(read_number(value) * self.scale) if value and value.strip() else None

    def prepare_value(self, value: Any) -> Any:
        return typed(value, self.scale)

    def display(self, value: float) -> str:
        return wording.quantity(Decimal(str(value)) / self.scale, self.unit)


class Choice(forms.TypedChoiceField):
    def __init__(self, label: StrOrPromise, choices: Mapping[Any, Any], empty: Any = None, **options: Any) -> None:
        """`empty` words the choice of nothing, and makes the field optional."""
        by_text = {str(key): key for key in choices}
        super().__init__(
            label=label,
            choices=[*([] if empty is None else [("", empty)]), *choices.items()],
            coerce=by_text.__getitem__,
            **{"required": empty is None, "empty_value": None, **options},
        )


class YesNo(Choice):
    """A choice of yes or no that, unlike a tick box, can stay unanswered."""

    def __init__(self, label: StrOrPromise, **options: Any) -> None:
        super().__init__(label, {True: gettext_lazy("Yes"), False: gettext_lazy("No")}, wording.NOTHING, **options)


class Parts(forms.MultiWidget):
    """Several inputs on one line, each followed by a few words."""

    template_name = "widgets/parts.html"

    def __init__(self, widgets: Sequence[Any], captions: Sequence[StrOrPromise], split: Any) -> None:
        super().__init__(list(widgets))
        self.captions, self.split = captions, split

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        # A stored list must be split too; only what was posted is a tuple.
        parts = list(value) if isinstance(value, tuple) else self.split(value)
        context = super().get_context(name, parts, attrs)
        context["parts"] = zip(context["widget"]["subwidgets"], self.captions, strict=True)
        return context

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        return tuple(part or "" for part in super().value_from_datadict(data, files, name))

    def use_required_attribute(self, initial: Any) -> bool:
        return False


class RangeField(forms.Field):
    def __init__(self, label: StrOrPromise, unit: str = "", *, open_ended: bool = False, **options: Any) -> None:
        widget = Parts(
            [number_input(gettext_lazy("from")), number_input(gettext_lazy("to"))],
            [gettext_lazy("to"), ""],
            lambda value: [typed(end) for end in value or (None, None)],
        )
        super().__init__(**{"label": label, "required": False, "widget": widget, **options})
        self.unit, self.open_ended = unit, open_ended

    def to_python(self, value: Any) -> list[Any] | None:
        ends = [to_json(read_number(end)) if end.strip() else None for end in value]
        if ends == [None, None]:
            return None
        if None in ends and not self.open_ended:
            raise ValidationError(_("Give both ends."))
        return ends

    def display(self, value: list[Any]) -> str:
        low, high = value
        if low is None:
            return _("at most %(limit)s") % {"limit": wording.quantity(high, self.unit)}
        if high is None:
            return _("at least %(limit)s") % {"limit": wording.quantity(low, self.unit)}
        return wording.interval(value, self.unit)


class AmountField(forms.Field):
    """A worksheet's amount: so much, plus a part of the reading, plus a part of the span."""

    wide = True
    COMBINATIONS = {
        "sum": gettext_lazy("added"),
        "rss": gettext_lazy("root sum of squares"),
        "max": gettext_lazy("whichever is largest"),
    }

    def __init__(self, label: StrOrPromise, unit: str = "", terms: Any = None, **options: Any) -> None:
        """`terms` maps the relative parts to their scale and their words."""
        self.absolute_unit = unit
        relative = terms or {
            "of_reading": (PERCENT, gettext_lazy("% of reading")),
            "of_span": (PERCENT, gettext_lazy("% of span")),
        }
        self.terms = {"absolute": (Decimal(1), gettext_lazy("fixed part")), **relative}
        names = [words for _scale, words in self.terms.values()]
        combine = forms.Select({"aria-label": gettext_lazy("how the parts combine")}, self.COMBINATIONS.items())
        widget = Parts([*map(number_input, names), combine], [unit, *names[1:], ""], self.split)
        super().__init__(**{"label": label, "required": False, "widget": widget, **options})

    def split(self, value: Any) -> list[Any]:
        amount = value if isinstance(value, dict) else {"absolute": value}
        return [*(typed(amount.get(key), scale) for key, (scale, _words) in self.terms.items()), amount.get("combine")]

    def to_python(self, value: Any) -> Any:
        *numbers, combine = value
        amount: dict[str, Any] = {
            key: to_json(read_number(text) * scale)
            for (key, (scale, _words)), text in zip(self.terms.items(), numbers, strict=True)
            if text.strip()
        }
        if len(amount) > 1 and combine in ("rss", "max"):
            amount["combine"] = combine
        return amount["absolute"] if list(amount) == ["absolute"] else amount or None

    def display(self, value: Any) -> str:
        amount = value if isinstance(value, dict) else {"absolute": value}
        terms = {"of_span": (PERCENT, _("% of span")), **self.terms}
        parts = [
            wording.quantity(amount[key], self.absolute_unit)
            if key == "absolute"
            else f"{wording.number(Decimal(str(amount[key])) / terms[key][0])}\u00a0{terms[key][1]}"
            for key in ("absolute", "of_reading", "of_span")
            if amount.get(key)
        ] or [wording.quantity(0, self.absolute_unit)]
        combine = amount.get("combine", "sum")
        if combine == "sum" or len(parts) == 1:
            return " + ".join(parts)
        return f"{'; '.join(parts)} ({self.COMBINATIONS[combine]})"


class TableField(forms.Field):
    """Rows of numbers, pasted from a spreadsheet or typed. A heading above them is skipped."""

    wide = True

    def __init__(self, label: StrOrPromise, columns: Sequence[StrOrPromise], **options: Any) -> None:
        widget = forms.Textarea(attrs={"rows": 5, "class": "table-text", "spellcheck": "false"})
        super().__init__(**{"label": label, "required": False, "widget": widget, **options})
        self.columns = columns

    def to_python(self, value: Any) -> list[Any] | None:
        rows: list[Any] = []
        for line, cells in pasted_rows(value or ""):
            if not rows and is_heading(cells):
                self.check_heading(cells)
                continue
            try:
                rows.append(self.read_row(cells))
            except ValidationError as error:
                raise ValidationError(_("Line %(line)d: %(why)s") % {"line": line, "why": error.message}) from None
        if value and value.strip() and not rows:
            raise ValidationError(_("There are no numbers in this table."))
        return rows or None

    def read_row(self, cells: list[str]) -> Any:
        self.check_width(cells, len(self.columns))
        return [to_json(read_number(cell)) for cell in cells]

    def check_heading(self, cells: list[str]) -> None:
        """Refuses a heading that contradicts the columns, which are read by their place."""
        names = [searchable(str(column)).split()[0][:5] for column in self.columns]
        for place, cell in enumerate(map(searchable, cells)):
            if re.search(r"\b(correction|korek)", cell):
                raise ValidationError(_("This table holds corrections. Change their sign, and take the heading off."))
            named = [
                index for index, name in enumerate(names) if len(name) > 3 and re.search(rf"\b{re.escape(name)}", cell)
            ]
            if named and place not in named:
                message = _("By its heading, “%(heading)s” is in the wrong place. The columns are: %(columns)s.")
                raise ValidationError(message % {"heading": cells[place], "columns": "; ".join(map(str, self.columns))})

    def check_width(self, cells: list[str], least: int) -> None:
        if not least <= len(cells) <= len(self.columns):
            message = _("Expected the columns %(columns)s, parted by tabs, semicolons or spaces.")
            raise ValidationError(message % {"columns": "; ".join(map(str, self.columns))})

    def write_row(self, row: Any) -> list[Any]:
        return list(row)

    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        return "\n".join("\t".join(typed(cell) or "" for cell in self.write_row(row)).rstrip() for row in value)

    def display(self, value: list[Any]) -> str:
        return self.prepare_value(value)


class NumbersField(forms.Field):
    """A short list of numbers on one line."""

    wide = True

    def __init__(self, label: StrOrPromise, unit: str = "", **options: Any) -> None:
        defaults = {"label": label, "required": False, "help_text": gettext_lazy("Parted by spaces or semicolons.")}
        super().__init__(**{**defaults, **options})
        self.unit = unit

    def to_python(self, value: Any) -> list[Any] | None:
        cells = [cell for _line, row in pasted_rows(value or "") for cell in row if cell]
        return [to_json(read_number(cell)) for cell in cells] or None

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(typed, value)) if isinstance(value, list) else value

    def display(self, value: list[Any]) -> str:
        return wording.with_unit("; ".join(map(wording.number, value)), self.unit)


class UploadField(forms.FileField):
    def __init__(self, label: StrOrPromise, *, image: bool = False, **options: Any) -> None:
        super().__init__(**{"label": label, "required": False, **options})
        self.convert = from_image if image else from_upload
        if image:
            self.widget.attrs["accept"] = "image/png,image/jpeg"

    def clean(self, data: Any, initial: Any = None) -> Any:
        value = super().clean(data, initial)
        if not value or value is initial:
            return value or None
        try:
            return self.convert(value)
        except Invalid as invalid:
            raise ValidationError(invalid.problems[0].message) from None
