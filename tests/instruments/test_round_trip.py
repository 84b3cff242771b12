"""An export imports again whole, into a register that has none of it."""

import datetime
import json
import random

import pytest
from django import forms
from django.db import transaction
from django.utils import translation

from instruments.equipment.kinds import INSTRUMENT_KINDS
from instruments.register.columns import fields_of
from instruments.register.models import Customer, Instrument
from labsys.core import records
from labsys.core.documents import set_at, value_at
from labsys.core.errors import Invalid
from labsys.core.forms.fields import AmountField, NumberField, RangeField
from labsys.core.records import Edit
from tests.support.registers import checked, imported, planned

LENGTH = {"range": [0, 25], "resolution": 0.01, "material": "steel"}
LEAST = {
    "pressure-gauge": {"range": [0, 10]},
    "caliper": {**LENGTH, "measurements": ["outside"]},
    "micrometer": LENGTH,
    "dial-indicator": LENGTH,
    "line-scale": LENGTH,
    "length-machine": {"item": "plug", "material": "steel", "sizes": [{"nominal": 20}]},
    "gauge-block": {"material": "steel", "blocks": [{"nominal": 1}]},
    "chamber": {"temperature": {"resolution": 0.1}},
    "chamber-simulation": {"range": [0, 100], "resolution": 0.1, "signal": {"kind": "current"}},
    "budget": {},
}
TABLES = {
    "sizes": [{"nominal": 2.125, "lower": -0.0001, "upper": 0.0002, "label": 'GO; "ž"'}, {"nominal": 3}],
    "blocks": [{"nominal": 1.005, "serial": "007"}, {"nominal": 2}],
}
WORDS = [
    "Žďár",
    "=1+2",
    "-",
    "null",
    "007",
    "1,000",
    'a "b"',
    "x;y",
    "Total",
    "3.4.2027",
    "見本",
    "1E5",
    "@a",
    "O'Neil",
]
CUSTOMER = [
    "name",
    "address",
    "registration_number",
    "contact",
    "email",
    "phone",
    "language",
    "reminders",
    "notes",
    "archived",
    "external_id",
]
INSTRUMENT = [
    "customer__name",
    "customer__address",
    "kind",
    "name",
    "maker",
    "model",
    "serial_number",
    "asset_number",
    "unit",
    "specification",
    "notes",
    "agreed_interval_months",
    "due_on",
    "failed_on",
    "incomplete",
    "archived",
    "external_id",
]


def text(chance, separator=" ", least=0):
    return separator.join(chance.sample(WORDS, chance.randint(least, 3)))


def value_for(chance, path, field):
    figure = chance.choice([1e-6, 0.0001, 0.002, 0.25, 1, 1.125, 20, 210])
    if isinstance(field, forms.ChoiceField):
        keys = [key for key, _label in field.choices if key] + ["0.75"] * (path == "accuracy_class")
        return chance.sample(keys, 2) if isinstance(field, forms.MultipleChoiceField) else chance.choice(keys)
    if isinstance(field, RangeField):
        return chance.choice([[0, figure], [-figure, figure], [1.125, 30], [None, figure], [15, 1000]])
    if isinstance(field, AmountField):
        return chance.choice([figure, {"absolute": figure, "of_reading": 1e-5, "combine": "rss"}])
    return figure if isinstance(field, NumberField) else TABLES.get(path, True)


def specified(chance, kind):
    """Starts from the least that the kind takes, and keeps each random value that leaves it valid."""
    units = list(kind.units or ["degC", "g", "N*m"])
    made = Instrument(kind=kind.name, unit=chance.choice(units), specification=LEAST[kind.name], serial_number="1")
    fields = list(fields_of(kind).items())
    for path, field in chance.sample(fields * 3, chance.randint(0, 3 * len(fields))):
        before = made.specification
        set_at(made, f"specification.{path}", value_for(chance, path, field))
        if path == "signal.thermocouple":
            set_at(made, "specification.signal.kind", "thermocouple")
        if path.startswith("dimensions."):
            made.specification["dimensions"] = {"width": 1, "depth": 1, "height": 1} | made.specification["dimensions"]
        try:
            made.clean()
        except Invalid:
            made.specification = before
    return made


def fill_register(lab, chance):
    customers = []
    for n, name in enumerate([text(chance, least=1), "Acme", "Acme", "ACME", "None"]):
        details = {
            "name": name,
            "address": f"{text(chance, chr(10), 1)}\n{n}, Sample Street",
            **{field: text(chance) for field in ("registration_number", "contact", "phone")},
            "notes": text(chance, "\n\n"),
            "email": chance.choice(["", "office@example.com"]),
            "language": chance.choice(["en", "cs", "both"]),
            **{field: chance.random() < 0.5 for field in ("reminders", "archived")},
            "external_id": chance.choice(["", f"00{n}"]),
        }
        customers.append(records.save(lab.admin, Customer(), Edit(details)))
    for n, kind in enumerate([*INSTRUMENT_KINDS.kinds.values()] * 4):
        day = datetime.date(2020, 1, 1) + datetime.timedelta(chance.randrange(3000))
        details = {
            "customer": chance.choice(customers),
            **{field: text(chance, least=1) for field in ("name", "serial_number")},
            **{field: text(chance) for field in ("maker", "model", "asset_number")},
            "notes": text(chance, "\n"),
            "agreed_interval_months": chance.choice([None, 1, 2, 90]),
            **chance.choice([{}, {"due_on": day}, {"failed_on": day.replace(2020)}]),
            "archived": chance.random() < 0.3,
            "external_id": chance.choice(["", f"00{n}"]),
        }
        records.save(lab.admin, specified(chance, kind), Edit(details))
    imported(lab, b"Customer;Name;Serial;Range\nBare;Manometer;half;0 to 10\nBare;Tape;bare")


def register():
    tables = (Customer.objects.values_list(*CUSTOMER), Instrument.objects.values_list(*INSTRUMENT))
    return [sorted(json.dumps(row, sort_keys=True, default=str) for row in rows) for rows in tables]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize(("source", "language"), [("pages", "en"), ("pages", "cs"), ("api", "en")])
def test_an_export_imports_again_whole(lab, form, source, language):
    with transaction.atomic():
        fill_register(lab, random.Random(f"{form} {source} {language}"))
        stored, reader = register(), lab.change(lab.manager, language=language)
        client, root = (lab.api(lab.erp), "/api/v1") if source == "api" else (lab.browser(reader), "")
        exports = [client.get(f"{root}/{name}/", {"export": form}).content for name in ("customers", "instruments")]
        transaction.set_rollback(True)
    if form == "csv":
        assert ("Výrobní číslo" in exports[1].decode()) == (language == "cs")
    with translation.override("cs" if form == "csv" else "en"):
        for content in exports:
            imported(lab, content)
    assert register() == stored
    for content in exports:
        again = checked(lab, content).report
        assert (again["known"], again["differences"]) == (again["rows"], [])


def test_the_random_specifications_reach_every_field_of_every_kind():
    chance = random.Random(1)
    for kind in INSTRUMENT_KINDS.kinds.values():
        made = [specified(chance, kind).specification for _ in range(25)]
        assert [path for path in fields_of(kind) if all(value_at(each, path) is None for each in made)] == []


def test_the_exports_keep_their_first_columns(lab):
    first = {
        "customers": "Name,Address,Contact person,E-mail,Company number,Telephone,",
        "instruments": "Instrument,Serial number,Asset number,Specification,Customer,Next calibration due,Kind,Maker,",
    }
    for name, headings in first.items():
        assert lab.browser(lab.manager).get(f"/{name}/?export=csv").content.decode("utf-8-sig").startswith(headings)


@pytest.mark.parametrize("written", ["[1]", "{", '{"mpe": NaN}', '{"range": 5}', '{"colour": 1}', "[" * 5000])
def test_a_damaged_specification_is_a_fault(db, written):
    headings = "Customer\tSerial\tKind\tUnit\tFurther specification"
    made, (error,) = planned(headings, f"A\t1\tcaliper\tmm\t{written}", separator="tab")
    assert not made and ("not as labsys exports it" in error or "no such field" in error)
