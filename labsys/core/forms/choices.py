"""A choice among thousands of records."""

from collections.abc import Container, Iterable
from html import escape
from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html
from django.utils.safestring import SafeString


def options(named: Iterable[tuple[int | str, Any]], chosen: Container[str] = ()) -> SafeString:
    """Renders options from ids and names. A template, or `format_html`, would take several times as long."""
    return SafeString(
        "".join(
            f'<option value="{pk}"{" selected" if str(pk) in chosen else ""}>{escape(str(name))}</option>'
            for pk, name in named
        )
    )


class NamedSelect(forms.Select):
    """A quick select for a ModelChoiceField of records with a `name`. Django's renders a template for each."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        choices: Any = self.choices
        blank = [] if choices.field.empty_label is None else [("", choices.field.empty_label)]
        named = [*blank, *choices.queryset.values_list("pk", "name")]
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        listed = options(named, self.format_value(value) or [""])
        return format_html('<select name="{}"{}>{}</select>', name, attributes, listed)
