import pytest
from django.test import Client
from lxml import html

from calibrations.calculators.budget.example import thermometer
from calibrations.procedures import services as procedures
from calibrations.procedures.models import Procedure
from instruments.equipment.kinds import INSTRUMENT_KINDS
from labsys.checklist import steps, tags
from labsys.core.accounts import people
from labsys.core.models import Backup, Laboratory
from labsys.core.records import Edit
from tests.support.processes import PASSWORD


@pytest.fixture
def founder(db):
    key = people.founding_path().split("/")[2]
    browser = Client()
    browser.force_login(people.create_first_admin(key, Edit({"name": "Only Example", "username": "only"}), PASSWORD))
    return browser


def following(browser):
    return html.fromstring(browser.get("/").text).xpath("//li[@aria-current='step']/a/@href")


def undone(listed):
    return [step.url for step in listed if not step.done]


def test_one_person_is_led_through_self_approval_and_the_accredited_scope(founder):
    assert founder.post("/checklist/approver/").url == "/laboratory/edit/"
    Laboratory.objects.create(name="Example", address="1 Sample Street", accreditation="Made up")
    assert following(founder) == ["/laboratory/edit/"]
    Laboratory.objects.update(country="CZ")
    assert following(founder) == ["/checklist/approver/"]
    founder.post("/checklist/approver/")
    assert following(founder) == ["/procedures/new/"]
    assert "/scope/new/" in undone(steps.needed(Laboratory.current()))
    assert founder.get("/instruments/new/").url == "/customers/new/"


def test_the_only_approver_is_not_enough_to_have_authorised(lab):
    assert "/authorisations/" not in undone(steps.needed(Laboratory.current()))
    procedures.authorise(lab.manager, {(lab.gauges.pk, lab.technician.pk): False})
    assert "/authorisations/" in undone(steps.needed(Laboratory.current()))


def test_after_the_first_certificate_only_the_advisable_is_left_and_only_for_those_in_charge(lab, untypeset):
    Laboratory.objects.update(show_checklist=True, public_url="https://lab.example.com")
    assert "Setting up" in lab.browser(lab.technician).get("/").text
    certificate = lab.approve(lab.submitted())
    Backup.objects.create(made_at=certificate.approved_at, name="first", size=1)
    assert "Setting up" not in lab.browser(lab.technician).get("/").text
    page = html.fromstring(lab.browser(lab.manager).get("/").text)
    assert page.xpath("//*[@class='steps']/li[small]/a/@href") == ["/seal/upload/", "/validations/"]


def test_every_method_of_labsys_can_be_approved_as_it_comes_and_a_second_gets_a_free_code(lab):
    codes = []
    for kind in INSTRUMENT_KINDS.kinds.values():
        if not kind.revision_editor:
            procedure = procedures.save_procedure(lab.manager, procedures.usual_procedure(kind.name), Edit({}))
            procedures.approve_revision(lab.manager, procedure.revisions.get())
            assert procedure.title_cs not in ("", procedure.title)
            codes.append(procedure.code)
    assert sorted(codes) == ["K-01", "K-02", "L-01", "L-02", "L-03", "L-04", "L-05", "L-06", "P-02"]
    assert procedures.usual_procedure("caliper").code == "L-07"


def test_an_own_model_is_led_to_its_formula_and_to_a_kind_of_standard_that_it_can_use(lab):
    details = Edit({"code": "T-9", "title": "Probes", "kind": "budget"})
    draft = procedures.save_procedure(lab.manager, Procedure(), details).revisions.get()
    browser, editor = lab.browser(lab.manager), f"/procedures/revisions/{draft.pk}/edit/"
    assert html.fromstring(browser.get(draft.get_absolute_url()).text).xpath(
        "//main//*[@class='button primary']/@href"
    ) == [editor]
    assert "made-up figures" in browser.get(editor).text
    assert "dbath" not in browser.get(f"{editor}?empty").text

    kinds = html.fromstring(browser.get("/standards/new/").text).xpath("//*[@class='choices']/li[small]")
    assert {each.find("a").get("href"): each.findtext("small") for each in kinds} == {
        "?kind=pressure-standard": "Can be used in P-01, T-9",
        "?kind=piston-gauge": "Can be used in P-01",
        "?kind=general-standard": "Can be used in T-9",
        "?kind=thermometer": "Can be used in T-9",
        "?kind=hygrometer": "Can be used in T-9",
        "?kind=signal-simulator": "Can be used in T-9",
    }


def test_a_standard_that_no_procedure_can_use_does_not_get_the_same_step_again(lab):
    lab.change(lab.gauges, retired=True)
    lab.procedure("K-01", "Chambers", "chamber")
    titles = [step.title for step in steps.needed(Laboratory.current()) if not step.done]
    assert titles[0] == "Register a standard of a kind that your procedure can use"


def test_an_own_model_in_force_asks_only_for_standards_that_suit_its_inputs(lab):
    lab.change(lab.gauges, retired=True)
    lab.procedure("T-1", "Thermometers", "budget", thermometer())

    def asked():
        return any("standard" in step.title for step in steps.needed(Laboratory.current()) if not step.done)

    assert "pressure-standard" not in dict(tags.procedures_by_standard())
    assert asked()
    details = {"name": "Logger", "serial_number": "L", "unit": "degC", "specification": {"range": [0, 100]}}
    lab.standard({"uncertainty": 0.1, "k": 2}, kind="thermometer", **details)
    assert not asked()
