"""What a column can mean, and the headings by which that is proposed, in English and Czech."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeVar

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from instruments.equipment.kinds import InstrumentKind
from labsys.core.forms.layout import Fields
from labsys.core.models import searchable

T = TypeVar("T")
NOTES = "notes"
SKIP = "skip"
INTERVAL = "agreed_interval_months"

_NO = "(number|num|nr|no)"
_ITEM = "(instrument|equipment|device|item|asset|gauge|gage|tool)"
_OWNER = "(customer|client|company)"
_CAL = "(re)?(calibration|calib|cal)"
_CISLO = "(cislo|cis|c)"

# Each meaning's label, and a pattern of its other usual headings, without case, accents, spaces or punctuation.
MEANINGS = {
    "customer": (
        _("Customer"),
        f"({_OWNER}|owner|organi[sz]ation)(name)?|(nazev)?(zakaznika?|firm[ay])|odberatel|vlastnik",
    ),
    "address": (
        _("Address"),
        rf"{_OWNER}?(street)?address(line)?\d?|street|city|town|post(al)?code|zip(code)?|country"
        "|adresa(zakaznika)?|sidlo|ulice|mesto|obec|psc",
    ),
    "printed_address": (_("Address, in lines"), ""),
    "registration_number": (_("Company number"), f"(registration|company){_NO}|ico|ic"),
    "contact": (_("Contact person"), f"{_OWNER}?contact(name)?|kontakt|kontaktniosoba"),
    "email": (_("E-mail"), f"({_OWNER}|contact)?e?mail(s|y|address)?"),
    "phone": (_("Telephone"), f"({_OWNER}|contact)?(phone|telephone|tel){_NO}?|telefon"),
    "language": (_("Language"), "certificatelanguage|languageofcertificates|jazyk|jazykkalibracnichlistu"),
    "reminders": (_("Reminders"), ""),
    "name": (
        _("Instrument"),
        f"{_ITEM}?(name|description|desc)|equipment|device|item|(nazev|popis)(meridla|pristroje)?|meridlo|pristroj",
    ),
    "kind": (_("Kind"), f"{_ITEM}?category|{_ITEM}(type|kind)|druh(meridla)?|kategorie"),
    "maker": (_("Maker"), "manufacturer(name)?|mf[rg]|make|brand|vyrobce"),
    "model": (_("Type"), f"(model|type){_NO}?|modelname|typ"),
    "serial_number": (_("Serial number"), f"{_ITEM}?(serial|ser){_NO}?|sn|sno|(vyrobni|vyr|v|seriove){_CISLO}"),
    "asset_number": (
        _("Asset number"),
        f"asset|(asset)?tag({_NO}|id)?|(asset|equipment|instrument|device|gauge|gage|tool|inventory|control)({_NO}|id|code)"
        f"|id{_NO}|(evidencni|evid|ev|inventarni|inv|identifikacni){_CISLO}",
    ),
    "unit": (_("Unit"), "units|uom|unitofmeasure(ment)?|jednotk[ay]"),
    "range": (_("Range"), "(measuring|measurement)range|(merici)?rozsah(mereni)?"),
    "low": (_("Range from"), "from|(range)?min|(rozsah)?od"),
    "high": (_("Range to"), "to|(range)?max|(rozsah)?do"),
    "mode": (_("Kind of pressure"), "pressuretype|druhtlaku"),
    "element": (_("Sensing element"), ""),
    "material": (_("Material"), ""),
    "accuracy_class": (_("Accuracy class"), "class|grade|trida(presnosti)?|tp"),
    "step": (_("Division or resolution"), "(scale)?division|graduation|resolution|dilek|hodnotadilku|rozliseni"),
    "specification": (_("Further specification"), ""),
    "incomplete": (_("To be completed"), ""),
    INTERVAL: (
        _("Agreed interval, in months"),
        f"(agreed|{_CAL})?(interval|frequency|freq|cycle)|{_CAL}period|(re)?(kalibracni)?(interval|lhuta|perioda|cetnost)(kalibrace)?",
    ),
    "interval_unit": (_("Unit of the interval"), f"({_CAL})?(interval|frequency)units?"),
    "calibrated_on": (
        _("Last calibration"),
        f"(dateof)?(last)?({_CAL}|calibrated)(date|on)|(dateof)?last({_CAL}|calibrated)|date(last)?calibrated"
        f"|dateof{_CAL}|(datum)?poslednikalibrace|datumkalibrace|kalibrovano(dne)?",
    ),
    "due_on": (
        _("Next calibration due"),
        f"(next)?({_CAL})?due(date|on)?|next{_CAL}(date)?|datedue|validuntil"
        "|(datum|termin)?(pristi|dalsi)kalibrace|platnost(kalibrace)?do|platnostkalibrace",
    ),
    "failed_on": (_("Failed on"), ""),
    "archived": (_("Archived"), ""),
    "external_id": (_("Id in your ERP"), ""),
    NOTES: (_("Keep in the notes"), "(internal)?notes?|remarks?|comments?|(interni)?poznamk[ay]"),
    SKIP: (_("Leave out"), ""),
}
# What a customer's row and an instrument's row can both say of the customer.
CUSTOMER_DETAILS = ("address", "registration_number", "contact", "email", "phone", "language", "reminders")
OF_CUSTOMER = ("customer", "printed_address", *CUSTOMER_DETAILS)
# Of the instrument or, in a list of customers, of the customer.
OF_EITHER = ("archived", "external_id", NOTES, SKIP)
# These may come from several columns.
JOINED = ("address", NOTES, SKIP)
MEASURED = ("range", "low", "high", "step", INTERVAL)
DATES = ("calibrated_on", "due_on", "failed_on")
PERIODS = {
    "days": r"days?|d|dn[yiu]|den|dnech",
    "weeks": r"weeks?|wks?|w|tyd(?:en|n[yu]|nech)",
    "months": r"months?|mths?|mos?|mon|m|mes(?:ic(?:e|u|ich)?)?",
    "years": r"years?|yrs?|y|rok[yu]?|r|let|letech|rocich",
}
# These headings give way to a clearer one of the same meaning, wherever it stands.
_VAGUE = {"owner": 1, "vlastnik": 1, "description": 1, "popis": 1, "type": 1, "item": 2}
_BRACKETED = re.compile(r"[(\[]([^][()]{1,20})[)\]]$")
_PERIOD_AT_END = re.compile(rf"(?:(?:in|ve?) )?\b({'|'.join(PERIODS.values())})$")


def simplified(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", searchable(text)))


def in_each_language(words: Callable[[], T]) -> list[T]:
    """A file may have been exported in another language than it is imported in."""
    found = []
    for code, _name in settings.LANGUAGES:
        with translation.override(code):
            found.append(words())
    return found


def _spaced(heading: str) -> str:
    return simplified(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).replace("#", " no"))


def unit_in(heading: str) -> str:
    """What a heading such as "Range (bar)" or "interval_days" ends with."""
    if found := _BRACKETED.search(heading):
        return "" if re.search(r"\w ?[-–/] ?(?:to|do|max)\b", found[1], re.I) else found[1].strip()
    return found[1] if (found := _PERIOD_AT_END.search(_spaced(heading))) else ""


def known(heading: str) -> str | None:
    """A column of figures or dates may have its unit or its form in the heading."""
    if meaning := _known(_spaced(heading)):
        return meaning
    if (meaning := _known(_spaced(_BRACKETED.sub("", heading)))) in (*MEASURED, *DATES, "accuracy_class"):
        return meaning
    return INTERVAL if _known(_PERIOD_AT_END.sub("", _spaced(heading))) == INTERVAL else None


def _known(heading: str) -> str | None:
    if not (wanted := heading.replace(" ", "")):
        return None
    usual = (meaning for meaning, (_label, others) in MEANINGS.items() if re.fullmatch(others, wanted))
    return _labels().get(wanted) or next(usual, None)


@cache
def _labels() -> dict[str, str]:
    labels = in_each_language(lambda: {str(label): meaning for meaning, (label, _others) in MEANINGS.items()})
    keys = {meaning: meaning for meaning in MEANINGS if meaning != "specification"}
    return {_spaced(label).replace(" ", ""): meaning for each in (keys, *labels) for label, meaning in each.items()}


def is_export(meanings: Sequence[str | None]) -> bool:
    """Whether labsys wrote it. Its cells are then exactly what was stored, and each row is a record of its own."""
    return {"archived", "external_id"} <= set(meanings) and bool({"incomplete", "reminders"} & set(meanings))


def proposed_meanings(headings: Sequence[str]) -> list[str]:
    """A column that is not understood goes into the notes, so that nothing is lost."""
    found = [known(heading) for heading in headings]
    if is_export(found):
        found = [_in_export(heading, meaning) for heading, meaning in zip(headings, found, strict=True)]
    plain = [simplified(heading) for heading in headings]
    meanings = [NOTES] * len(found)
    for n in sorted(range(len(found)), key=lambda n: _VAGUE.get(plain[n], 0)):
        if (meaning := found[n]) and (meaning in JOINED or meaning not in meanings):
            meanings[n] = meaning
        elif plain[n] in ("state", "province", "county") and n and found[n - 1] == "address":
            meanings[n] = "address"
        elif plain[n] == "type" and not {"name", "kind"} & set(found):
            meanings[n] = "name"
    further = set(meanings) - {"name", *OF_EITHER}
    if "name" in meanings and "customer" not in further and further and further <= set(OF_CUSTOMER):
        if plain[meanings.index("name")] in ("name", "nazev"):
            meanings[meanings.index("name")] = "customer"
    elif "id" in plain and "name" in meanings and not {"serial_number", "asset_number"} & further:
        meanings[plain.index("id")] = "asset_number"
    return meanings


def _in_export(heading: str, meaning: str | None) -> str | None:
    """Leaves out a list's summary, and the API's ids and times, which mean nothing in another register."""
    if heading == "specification":
        return heading
    summary = in_each_language(lambda: translation.gettext("Specification"))
    of_the_api = meaning is None and re.fullmatch("[a-z_]+", heading)
    return SKIP if of_the_api or heading in (*summary, "customer") else meaning


def label_of(meaning: str) -> str:
    return str(_("Internal notes") if meaning == NOTES else MEANINGS[meaning][0])


# Where each column goes: to the first of these paths that the kind has.
PATHS = {
    "range": ("range", "temperature.range"),
    "step": ("division", "resolution", "temperature.resolution"),
    "accuracy_class": ("accuracy_class", "grade"),
    "mode": ("mode",),
    "element": ("element",),
    "material": ("material",),
}
CHOSEN = ("accuracy_class", "mode", "element", "material")


def fields_of(kind: InstrumentKind) -> Fields:
    return {**kind.specification_fields(""), **kind.further_fields("")}


def paths_in(fields: Fields) -> dict[str, str]:
    """By meaning, for the columns that a kind with these fields has a place for."""
    return {meaning: path for meaning, paths in PATHS.items() for path in reversed(paths) if path in fields}
