"""A supplier's DCC becomes a standard's calibration."""

import random
import re
from functools import partial

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from instruments.standards.models import Standard
from instruments.standards.services import save_standard
from labsys.core.errors import Invalid
from labsys.core.models import StoredFile
from labsys.core.records import Edit
from tests.support.dcc import quantity, reals, supplied, table
from traceability.dcc_import import reading, services

KELVIN, CELSIUS, MM, UM = r"\kelvin", r"\degreecelsius", r"\milli\metre", r"\micro\metre"


def probe(errors="0.1 -0.2", shown="273.25 372.95", U="0.03 0.05", k="2"):
    return table(
        quantity("referenceValue", reals("273.15 373.15", KELVIN), reals("0 100", CELSIUS)),
        quantity("measuredValue", reals(shown, KELVIN)),
        quantity("measurementError", reals(errors, KELVIN, U, k)),
    )


PROBE = {"uncertainty": 0.05, "k": 2, "errors": [[0.1, 0.1], [99.8, -0.2]]}


def standard(lab, kind="thermometer", unit="degC", **specification):
    details = {"name": "Probe", "serial_number": "s-1", "kind": kind, "unit": unit}
    return save_standard(
        lab.technician, Standard(), Edit({**details, "specification": specification or {"range": [0, 100]}})
    )


def preview(lab, record, content, **answers):
    return services.preview(lab.technician, record, content, answers)


def asked(found):
    return [question.name for question in found.interview.open]


def upload(content):
    return SimpleUploadedFile("k77.xml", content)


def send_preview(browser, path, page, **changes):
    (form,) = [each for each in html.fromstring(page.content).forms if "content" in each.fields]
    return browser.post(path, {**dict(form.form_values()), **changes})


def test_an_erp_previews_answers_and_imports(lab):
    record, erp = standard(lab), lab.api(lab.erp)
    content = supplied(probe(), before=probe("0.5 0.6", "273.65 373.75"), serial="X-9", due="")

    def post(action, **answers):
        return erp.post(
            f"/api/v1/standards/{record.pk}/{action}/", {"file": upload(content), **answers}, format="multipart"
        )

    first = post("preview-dcc").json()
    assert (first["values"], first["missing"], first["valid_until"]) == (None, ["valid_until"], None)
    assert [each["name"] for each in first["questions"] if not each["answer"]] == ["same_item", "table"]
    assert first["questions"][1]["options"]["2"].startswith("Before adjustment")
    assert post("import-dcc", table="1", same_item="yes").status_code == 400
    assert post("preview-dcc", table="7").status_code == 400
    assert not StoredFile.objects.filter(name="k77.xml").exists()

    answers = {"table": "1", "same_item": "yes", "valid_until": "2099-01-01"}
    made = post("import-dcc", **answers).json()
    assert (made["issuer"], made["number"], made["calibrated_on"]) == ("Zkušebna Příklad", "K-77", "2024-03-01")
    assert made["values"] == PROBE
    assert bytes(record.calibrations.get().file.content) == content
    assert "already" in post("import-dcc", **answers).json()["detail"]


def test_the_page_saves_only_results_that_it_has_shown(lab):
    record, browser = standard(lab), lab.browser(lab.technician)
    path = f"/standards/{record.pk}/import-dcc/"
    send = partial(send_preview, browser, path)

    page = browser.post(path, {"file": upload(supplied(probe(), probe("0.5 0.6", "273.65 373.75"), due=""))})
    page = send(page, table="2", traceability="Typed")
    page = send(page, table="1", save="", valid_until="2099-01-01")
    assert "Your answers changed the results" in page.text
    page = send(page, save="", valid_until="")
    assert "The DCC does not state this" in page.text
    assert not record.calibrations.exists()
    assert send(page, save="", valid_until="2099-01-01").status_code == 302
    assert (record.calibrations.get().values, record.calibrations.get().traceability) == (PROBE, "Typed")


def test_errors_that_are_really_corrections_are_asked_about(lab):
    record, content = standard(lab), supplied(probe("-0.1 0.2"))
    assert "figures_are" in asked(preview(lab, record, content))
    assert preview(lab, record, content, figures_are="correction", places="2", places_are="indication").values == PROBE
    assert preview(lab, record, content, figures_are="correction", places="1", places_are="true-value").values == PROBE


def test_results_from_before_an_adjustment_are_never_taken_unasked(lab):
    assert asked(preview(lab, standard(lab), supplied(before=probe()))) == ["table"]


def test_each_channel_takes_its_own_table(lab):
    content = supplied(probe(), probe("0.5 0.6", "273.65 373.75", U="0.08"))
    assert preview(lab, standard(lab), content, channels={"1": "A", "2": "B"}).values == {
        "uncertainty": 0.08,
        "k": 2,
        "channel_errors": {"A": PROBE["errors"], "B": [[0.5, 0.5], [100.6, 0.6]]},
    }


def test_a_larger_standard_uncertainty_is_not_hidden_by_a_smaller_k(lab):
    values = preview(lab, standard(lab), supplied(probe(U="0.05 0.048", k="2 1.6"))).values
    assert (values["uncertainty"], values["k"]) == (0.06, 2)


def test_humidity_as_a_fraction_is_averaged_over_rising_and_falling(lab):
    one = r"\one"
    errors = quantity("measurementError", reals("0.004 0.01 0.008", one, "0.006"), reals("0.4 1 0.8", r"\percent"))
    content = supplied(table(quantity("referenceValue", reals("0.3 0.8 0.302", one)), errors))
    values = preview(lab, standard(lab, "hygrometer", "%RH"), content).values
    assert values == {"uncertainty": 0.8, "k": 2, "errors": [[30.7, 0.6], [81, 1]]}


def test_pascals_become_the_standards_bars(lab):
    errors = quantity("measurementError", reals("0 150", r"\pascal", "40", "2.1"))
    content = supplied(table(quantity("referenceValue", reals("0 1", r"\mega\pascal")), errors))
    values = preview(lab, standard(lab, "pressure-standard", "bar"), content).values
    assert values == {"uncertainty": 0.0004, "k": 2.1, "errors": [[0, 0], [10.0015, 0.0015]]}


def test_blocks_with_a_result_each_are_joined_and_their_sign_is_asked(lab):
    def block(nominal, deviation):
        return table(
            quantity("nominalValue", reals(nominal, MM)), quantity("measurementError", reals(deviation, UM, "0.05"))
        )

    record, content = standard(lab, "gauge-block-set", "mm", material="steel"), supplied(block(1, 0.02), block(5, -0.1))
    assert "figures_are" in asked(preview(lab, record, content, table="1"))
    answers = {"table": "1", "figures_are": "correction", "places": "1", "places_are": "indication"}
    assert preview(lab, record, content, **answers).values["blocks"] == [
        {"nominal": 1, "deviation": 2e-5, "uncertainty": 5e-5},
        {"nominal": 5, "deviation": -1e-4, "uncertainty": 5e-5},
    ]


def test_a_weights_certified_value_becomes_its_error(lab):
    mass = quantity("measuredValue", reals("1.0000005", r"\kilogram", "4E-7"))
    content = supplied(table(quantity("nominalValue", reals("1", r"\kilogram")), mass))
    found = preview(lab, standard(lab, "general-standard", "g", drift=0), content, figures_are="true-value", places="1")
    assert found.values == {"uncertainty": 0.0004, "k": 2, "errors": [[1000, -0.0005]]}


def test_a_comparator_takes_only_the_uncertainty(lab):
    record = standard(lab, "length-comparator", "mm", range=[0, 100], mpe=1e-5)
    content = supplied(table(quantity("measurementError", reals("0.01 0", UM, "0.02 0.03"))))
    assert preview(lab, record, content).values == {"uncertainty": 3e-5, "k": 2}


@pytest.mark.parametrize(
    ("unit", "stated"), [("Hz", r"\radian\per\second"), ("deg", r"\percent"), ("%", r"\degree"), ("Sv", r"\gray")]
)
def test_another_quantity_of_the_same_dimension_is_not_converted(lab, unit, stated):
    errors = quantity("measurementError", reals("0.1 0.2", stated, "0.05"))
    content = supplied(table(quantity("referenceValue", reals("1 2", stated)), errors))
    with pytest.raises(Invalid, match="can be converted"):
        preview(lab, standard(lab, "general-standard", unit, drift=0), content)


def test_arcseconds_become_degrees(lab):
    errors = quantity("measurementError", reals("36 0", r"\arcsecond", "3.6"))
    content = supplied(table(quantity("referenceValue", reals("0 90", r"\degree")), errors))
    answers = {"figures_are": "error", "places": "1", "places_are": "true-value"}
    found = preview(lab, standard(lab, "general-standard", "deg", drift=0), content, **answers)
    assert found.values == {"uncertainty": 0.001, "k": 2, "errors": [[0.01, 0.01], [90, 0]]}


def remarked(closing, addition):
    """The probe's DCC, with an addition at the end of its last such element."""
    before, _closing, after = supplied(probe()).decode().rpartition(f"</dcc:{closing}>")
    return f"{before}{addition}</dcc:{closing}>{after}".encode()


@pytest.mark.parametrize("place", ["quantity", "list", "measurementResult", "statements"])
@pytest.mark.parametrize(
    ("ref_type", "tag", "text", "note"),
    [
        ("isInCMC", "validXMLList", "1 0", "outside the issuer's scope"),
        ("isInCMC", "valid", "false", "outside the issuer's scope"),
        ("isInCMC", "valid", "true", ""),
        ("conformity", "conformityXMLList", "pass fail", "does not conform"),
        ("conformity", "conformity", "conditionalFail", "does not conform"),
        ("conformity", "conformity", "pass", ""),
    ],
)
def test_the_issuers_reservations_are_told_wherever_they_stand(lab, place, ref_type, tag, text, note):
    name = "statement" if place == "statements" else "metaData"
    mark = f'<dcc:{name} refType="basic_{ref_type}"><dcc:{tag}>{text}</dcc:{tag}></dcc:{name}>'
    mark = mark if place == "statements" else f"<dcc:measurementMetaData>{mark}</dcc:measurementMetaData>"
    notes = preview(lab, standard(lab), remarked(place, mark)).notes
    assert [note in each for each in notes if "issuer" in each] == [True] * bool(note)


@pytest.mark.parametrize("place", ["quantity", "list"])
def test_a_status_before_adjustment_counts_on_a_column_or_as_a_later_condition(lab, place):
    status = "<dcc:influenceCondition><dcc:status>beforeAdjustment</dcc:status></dcc:influenceCondition>"
    conditions = f"<dcc:influenceConditions><dcc:influenceCondition/>{status}</dcc:influenceConditions>"
    assert asked(preview(lab, standard(lab), remarked(place, conditions))) == ["table"]


def test_what_a_dcc_cannot_give_is_said(lab):
    with pytest.raises(Invalid, match="by hand"):
        preview(lab, Standard(kind="piston-gauge", unit="bar"), supplied(probe()))
    with pytest.raises(Invalid, match=r"converted to bar.*kelvin"):
        preview(lab, standard(lab, "pressure-standard", "bar"), supplied(probe()))


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "UTF-16BE", "UTF-32", "ISO-8859-2", "windows-1250"])
def test_a_doctype_is_refused_in_any_encoding_that_is_read(encoding):
    text = supplied(probe()).decode().replace("UTF-8", encoding)
    assert reading.read(text.encode(encoding)).issuer == "Zkušebna Příklad"
    declared = text.replace("?>", '?><!-- first --><!DOCTYPE x [<!ENTITY a "K-78">]>').replace("K-77", "&a;")
    with pytest.raises(Invalid, match="DOCTYPE"):
        reading.read(declared.encode(encoding))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not well-formed"),
        (b"%PDF-1.7", "PDF"),
        (b"<html/>", "not a digital calibration certificate"),
        (b"<a>" * 300 + b"</a>" * 300, "not well-formed"),
        (b"<a>" + b"<b/>" * 100_001 + b"</a>", "XML elements"),
        (b" " * (7 * 2**20 + 1), "7 MB"),
        (supplied(probe(), version="2.3.0"), "2.3.0"),
        (supplied(probe(), version="4.0.0"), "4.0.0"),
        (supplied(probe("0,1 0,2")), "“0,1” in “measurementError”"),
        (supplied(probe("INF 1")), "INF"),
        (supplied(probe(U="1 2 3")), "differ in length"),
        (supplied(probe("1 " * 2001, U="1")), "2000 points"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(Invalid, match=cause):
        reading.read(content)


def test_a_damaged_file_is_read_or_refused(lab):
    record, chance, whole = standard(lab), random.Random(7), supplied(probe()).decode()
    texts = [(each.start(), each.end()) for each in re.finditer(r"(?<=>)[^<>\n]+(?=<)", whole)]
    outcomes = set()
    for _try in range(150):
        start, end = chance.choice(texts)
        junk = chance.choice(["", "NaN", "NaN NaN", "0", "0 0", "-1", "1e99 1e-99", "1 2 3", "\\per", "|", "9" * 400])
        try:
            outcomes.add(bool(preview(lab, record, (whole[:start] + junk + whole[end:]).encode()).values))
        except Invalid:
            outcomes.add("refused")
    assert outcomes == {True, False, "refused"}
