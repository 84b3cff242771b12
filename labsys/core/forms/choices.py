"""A choice among thousands of records."""

from typing import Any

from django import forms
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join


class NamedSelect(forms.Select):
    """For a ModelChoiceField of records with a `name`. Django's own would render a template for each."""

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> Any:
        choices: Any = self.choices
        blank = [] if choices.field.empty_label is None else [("", choices.field.empty_label)]
        chosen = self.format_value(value) or [""]
        named = [*blank, *choices.queryset.values_list("pk", "name")]
        options = ((pk, " selected" if str(pk) in chosen else "", words) for pk, words in named)
        return format_html(
            '<select name="{}"{}>{}</select>',
            name,
            flatatt(self.build_attrs(self.attrs, attrs)),
            format_html_join("", '<option value="{}"{}>{}</option>', options),
        )
