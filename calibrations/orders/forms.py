"""The fields of orders and their items, in the order in which people see them."""

from django import forms
from django.db.models import F
from django.utils.formats import localize
from django.utils.translation import gettext as _

from calibrations.orders.models import Order, OrderItem
from calibrations.procedures.fields import DecisionRuleField, RecordsField
from instruments.register.models import Customer, Instrument
from labsys.core.forms.layout import Fields, Section, model_fields

MAX_TO_TICK = 200


def order_sections(order: Order) -> list[Section]:
    terms = {**model_fields(Order, "language", "may_adjust"), "decision_rule": DecisionRuleField(None)}
    advice = _("A run that has started keeps its dates, place, order number and rule. Change those in the run.")
    return [
        Section(
            _("The job"),
            model_fields(Order, "order_reference", "received_on", "promised_on", "site"),
            advice if order.pk else "",
        ),
        Section(_("Agreed with the customer"), terms),
        Section(_("For the laboratory"), model_fields(Order, "notes", "external_id"), folded=True),
    ]


def item_sections(item: OrderItem) -> list[Section]:
    handover = ["handed_over_on", "handed_over_to"] if item.handed_over_on else []
    fields = model_fields(OrderItem, "condition", "requested", "withdrawn", *handover)
    for name in handover:
        fields[name].disabled = True
    return [Section("", fields)]


def intake_section(customer: Customer) -> Section:
    away = customer.instruments.filter(archived=False).exclude(pk__in=OrderItem.objects.here().values("instrument"))
    offered = list(away.order_by(F("due_on").asc(nulls_last=True), "name", "pk")[:MAX_TO_TICK])
    advice = "" if offered else _("None is registered that is not on an order already.")
    if len(offered) == MAX_TO_TICK:
        advice = _("These are due first. Give the numbers of any others below.")
    ticks = RecordsField(_("Their instruments"), (), help_text=advice)
    ticks.choices = [(each.pk, _with_due_date(each)) for each in offered]
    numbers = forms.CharField(
        label=_("Or scan or paste serial or asset numbers"),
        help_text=_(
            "One a line, or scan our labels. "
            "From a spreadsheet, the next two columns may hold its condition and what is requested."
        ),
        widget=forms.Textarea(attrs={"rows": 3}),
        required=False,
        max_length=100_000,
    )
    common = model_fields(OrderItem, "condition", "requested")
    for field in common.values():
        field.help_text = _("For all of these. Each can be changed afterwards.")
    fields: Fields = {"items": ticks, "numbers": numbers, **common}
    return Section(_("Items"), fields)


def _with_due_date(instrument: Instrument) -> str:
    if instrument.due_on is None:
        return str(instrument)
    return _("%(instrument)s, due %(day)s") % {"instrument": instrument, "day": localize(instrument.due_on)}


def handover_sections(items: list[OrderItem]) -> list[Section]:
    ticks = RecordsField(_("Items"), (), help_text=_("An item with an unfinished run cannot be handed over."))
    ticks.choices = [(item.pk, f"{item}: {item.get_status_display()}") for item in items]
    fields = model_fields(OrderItem, "handed_over_on", "handed_over_to")
    for field in fields.values():
        field.required = True
    return [Section("", {"items": ticks, **fields})]
