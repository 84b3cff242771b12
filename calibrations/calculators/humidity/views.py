"""The humidity calculator: from one measure of humidity to all the others."""

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from calibrations.kinds.chamber.fields import humidity_sources
from labsys.core.documents import Document
from labsys.core.errors import Invalid, engine_refusals
from labsys.core.forms.fields import Choice, NumberField
from labsys.core.forms.layout import Fact, Section, SectionForm
from labsys.core.rights import Right
from labsys.core.ui.access import Request, allow
from labsys.core.wording import quantity
from labsys.metrology import validate
from labsys.metrology.humidity_air import Air


@allow(Right.READ)
def page(request: Request) -> HttpResponse:
    start = {"temperature": 23, "source": "humidity", "barometric_pressure": 101.325}
    form = SectionForm(_sections(), start, request.GET if "source" in request.GET else None)
    answer = []
    if form.is_valid():
        try:
            with engine_refusals():
                answer = _facts(validate(Air, form.cleaned_data).reported())
        except Invalid as invalid:
            form.refuse(invalid)
    return render(
        request, "calibrations/calculators/humidity.html", {"title": _("Humidity"), "form": form, "facts": answer}
    )


def _sections() -> list[Section]:
    fields: dict[str, forms.Field] = {
        "temperature": NumberField(_("Air temperature"), "degC", required=True),
        "source": Choice(_("What is known"), humidity_sources()),
        "value": NumberField(_("Its value"), required=True, help_text=_("In %RH or °C.")),
        "barometric_pressure": NumberField(_("Barometric pressure"), "kPa", required=True),
        "over_ice": forms.BooleanField(
            label=_("Over ice, below 0 °C"),
            required=False,
            help_text=_("The relative humidity is over ice, or the wet bulb is frozen."),
        ),
    }
    return [Section("", fields)]


def _facts(figures: Document) -> list[Fact]:
    shown = {
        "over_water": (_("Relative humidity over water"), "%RH"),
        "over_ice": (_("Relative humidity over ice"), "%RH"),
        "dew_point": (_("Dew point"), "degC"),
        "frost_point": (_("Frost point"), "degC"),
        "absolute": (_("Absolute humidity"), "g/m³"),
        "vapour_pressure": (_("Vapour pressure"), "Pa"),
        "per_kelvin": (_("Change for 1 K warmer"), "%RH"),
    }
    return [Fact(label, quantity(figures[name], unit)) for name, (label, unit) in shown.items() if figures[name]]
