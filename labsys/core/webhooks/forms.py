from django import forms
from django.utils.translation import gettext as _

from labsys.core import feed
from labsys.core.forms.layout import Section, model_fields
from labsys.core.models import Webhook


def webhook_sections(webhook: Webhook) -> list[Section]:
    events = forms.MultipleChoiceField(
        label=_("Events"),
        choices=[(name, name) for name in feed.types()],
        widget=forms.CheckboxSelectMultiple,
        required=False,
        help_text=_("With none ticked, it gets them all. The names are those that the receiving program sees."),
    )
    target = model_fields(Webhook, "name", "url", "active")
    target["url"].wide = True  # type: ignore[attr-defined]
    return [Section(_("Receiver"), target), Section(_("What it is told of"), {"events": events})]
