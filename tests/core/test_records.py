import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from calibrations.procedures.fields import DecisionRuleField
from instruments.register.models import Customer
from instruments.register.services import save_customer
from instruments.standards.services import save_calibration, save_standard
from labsys.core.accounts import people, tokens
from labsys.core.errors import Forbidden, Invalid
from labsys.core.forms.layout import Section, SectionForm, model_fields
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from tests.support.lab import fresh


def form_of(page):
    """The form as a browser would send it back untouched."""
    data = {}
    for part in page.context["form"].sections():
        for field, seen in part["fields"]:
            data[f"seen:{field.name}"] = seen
            if field.value() not in (None, False):
                data[field.name] = field.value()
    return data


def test_a_change_keeps_the_old_value_who_and_why(lab):
    customer = lab.customers[0]
    save_customer(lab.manager, customer, Edit({"name": "Renamed Examples"}, reason="They merged."))
    newest = lab.browser(lab.technician).get(f"/customers/{customer.pk}/history/").context["entries"][0]
    assert (newest.who, newest.reason) == (lab.manager, "They merged.")
    assert [(each.old, each.new) for each in newest.changes] == [("Example Boiler Works", "Renamed Examples")]


def test_two_open_forms_merge_and_a_clash_is_shown_before_it_overwrites(lab):
    customer, browser = lab.customers[0], lab.browser(lab.technician)
    url = f"/customers/{customer.pk}/edit/"
    opened = form_of(browser.get(url))
    lab.change(customer, phone="111", contact="Goods in")

    clash = browser.post(url, {**opened, "phone": "222", "email": "a@example.com"})
    assert "changed this to “111” meanwhile" in clash.content.decode()
    assert fresh(customer).phone == "111"

    assert browser.post(url, form_of(clash)).status_code == 302
    customer = fresh(customer)
    assert (customer.phone, customer.email, customer.contact) == ("222", "a@example.com", "Goods in")


def test_a_field_that_was_left_alone_is_no_change_even_if_it_cannot_show_its_value():
    def changes(**typed):
        fields = {"rule": DecisionRuleField("kPa"), **model_fields(Customer, "address")}
        stored = {"rule": {"kind": "guard-band", "width": {"of_span": 0.001}}, "address": "1 Mock Way\nNowhere"}
        untouched = {"rule_0": "guard-band", "rule_1": "", "rule_2": "", "address": "1 Mock Way\r\nNowhere"}
        form = SectionForm([Section("", fields)], stored, untouched | typed)
        assert form.is_valid()
        return form.edit().changes

    assert changes() == {}
    assert changes(rule_1="1", address="1 Mock Way") == {
        "rule": {"kind": "guard-band", "factor": 1},
        "address": "1 Mock Way",
    }


def test_search_ignores_case_and_accents_and_lists_are_paged(lab):
    for number in range(60):
        save_customer(lab.technician, Customer(), Edit({"name": f"Žluťoučký vzor {number:02}", "address": "x"}))
    browser = lab.browser(lab.technician)
    first, second = (browser.get("/customers/", {"search": "ZLUTOUCKY vzor", "page": n}).context for n in (1, 2))
    assert (len(first["listing"].records), first["next"]) == (50, 2)
    assert (len(second["listing"].records), second["next"]) == (10, None)

    api = lab.api(lab.erp)
    page = api.get("/api/v1/customers/", {"search": "žluť", "page_size": 40}).json()
    assert list(page) == ["next", "previous", "results"]
    assert len(page["results"]) + len(api.get(page["next"]).json()["results"]) == 60


def test_a_scanned_number_opens_its_instrument(lab):
    instrument = lab.run().instrument
    found = lab.browser(lab.technician).get("/search/", {"search": instrument.serial_number})
    assert found.url == instrument.get_absolute_url()


def test_a_standards_figures_change_only_with_a_reason(lab):
    standard = lab.standards["reference"]
    with pytest.raises(Invalid, match="Say why it changes"):
        save_calibration(lab.technician, standard.calibrations.get(), Edit({"values.k": 3}))
    with pytest.raises(Invalid, match="no number is converted"):
        save_standard(lab.technician, standard, Edit({"unit": "psi"}))


def test_nobody_raises_themselves_or_acts_in_anothers_name(lab):
    for actor, user, changes in (
        (lab.technician, lab.technician, {"roles": ["manager"]}),
        (lab.manager, lab.manager, {"roles": ["manager", "administrator"]}),
        (lab.manager, lab.admin, {"is_active": False}),
    ):
        with pytest.raises(Forbidden):
            people.save_user(actor, user, Edit(changes))
    with pytest.raises(Forbidden):
        tokens.create(lab.admin, lab.manager, "borrowed")
    with pytest.raises(Invalid, match="at least one administrator"):
        people.save_user(lab.admin, lab.admin, Edit({"roles": ["auditor"]}))
    assert fresh(lab.manager).roles == ["manager"]


def test_tokens_that_others_made_for_an_integration_end_when_it_becomes_a_person(lab):
    lent, own = tokens.create(lab.manager, lab.erp, "lent"), tokens.create(lab.erp, lab.erp, "made with the lent one")
    people.save_user(lab.manager, lab.erp, Edit({"name": "Renamed ERP"}))
    assert tokens.find(lent)
    people.save_user(lab.manager, lab.erp, Edit({"roles": ["integration", "manager"]}))
    assert (tokens.find(lent), tokens.find(own)) == (None, None)


def test_a_logo_is_redrawn_and_anything_else_is_refused(lab):
    browser, photo = lab.browser(lab.admin), io.BytesIO()
    Image.new("CMYK", (3000, 1000)).save(photo, "JPEG")
    form = form_of(browser.get("/laboratory/edit/"))
    vector = SimpleUploadedFile("logo.png", b"<svg xmlns='http://www.w3.org/2000/svg'/>")
    assert "not a picture" in browser.post("/laboratory/edit/", {**form, "logo": vector}).content.decode()
    browser.post("/laboratory/edit/", {**form, "logo": SimpleUploadedFile("logo.jpg", photo.getvalue())})
    logo = Image.open(io.BytesIO(Laboratory.current().logo.content))
    assert (logo.format, logo.size) == ("PNG", (1200, 400))


@pytest.mark.parametrize("pattern", ["{number}", "{year}", "{year}{number}{number}", "{year.real}-{yy}-{number}"])
def test_a_number_pattern_that_could_repeat_or_holds_code_is_refused(lab, pattern):
    with pytest.raises(Invalid, match="number_pattern"):
        lab.change(Laboratory.current(), number_pattern=pattern)
