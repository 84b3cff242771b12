"""DCCs that give no nominal, and those in the forms of schemas 2.4 and 3.0."""

from functools import partial
from pathlib import Path

import pytest

from labsys.core.errors import Invalid
from tests.support.dcc import named, quantity, reals, supplied, table
from tests.traceability.test_dcc_import import (
    KELVIN,
    MM,
    PROBE,
    UM,
    asked,
    preview,
    probe,
    send_preview,
    standard,
    upload,
)
from traceability.dcc_import import reading

RESISTOR = (Path(__file__).parent / "dcc" / "one_value_no_nominal.xml").read_bytes()
TEN_KILOHMS = {"uncertainty": 0.000006, "k": 2, "errors": [[10, -0.000052]]}
CELSIUS, KG = r"\degreeCelsius", r"\kilogram"
AS_ERRORS = {"figures_are": "error", "places": "1", "places_are": "true-value"}


def measure(lab, unit="kohm"):
    return standard(lab, "general-standard", unit, drift=0)


def expanded(U):
    stated = f"<si:uncertainty>{U}</si:uncertainty><si:coverageFactor>2</si:coverageFactor>"
    return f"<si:expandedUnc>{stated}</si:expandedUnc>" if U else ""


def real(value, unit="", U=""):
    return f"<si:real><si:value>{value}</si:value>{unit and f'<si:unit>{unit}</si:unit>'}{expanded(U)}</si:real>"


def listed(*values, unit="", U="", tag="list"):
    shared = U and f"<si:listUnivariateUnc>{expanded(U)}</si:listUnivariateUnc>"
    members = "".join(each if each.startswith("<") else real(each) for each in values)
    return f"<si:{tag}>{unit and f'<si:listUnit>{unit}</si:listUnit>'}{shared}{members}</si:{tag}>"


def column(name, figures):
    return f"<dcc:quantity>{named(name)}{figures}</dcc:quantity>"


def weight(nominal, mass):
    words = f"<dcc:noQuantity><dcc:content>{nominal}</dcc:content></dcc:noQuantity>"
    return table(column("nominal", words), column("mass", real(mass, KG, "2E-8")))


def early(*tables, version="2.4.0", **options):
    content = supplied(*tables, version=version, due="", **options)
    return content.replace(b"dcc:status", b"dcc:state") if version == "2.4.0" else content


def thermometer(errors=("0.1", "-0.2")):
    return table(
        column("bath", listed("0", "100", unit=CELSIUS)), column("error", listed(*errors, unit=KELVIN, U="0.05"))
    )


def test_an_erp_is_asked_for_the_nominal(lab):
    record, erp = measure(lab), lab.api(lab.erp)

    def post(action, **answers):
        body = {"file": upload(RESISTOR), "valid_until": "2099-01-01", **answers}
        return erp.post(f"/api/v1/standards/{record.pk}/{action}/", body, format="multipart").json()

    questions = {each["name"]: each for each in post("preview-dcc")["questions"] if not each["answer"]}
    assert (list(questions), questions["nominal"]["options"]) == (["figures_are", "nominal"], {})
    assert post("import-dcc", figures_are="true-value")["errors"][0]["path"] == "nominal"
    assert post("import-dcc", figures_are="true-value", nominal="10")["values"] == TEN_KILOHMS


def test_the_page_asks_for_the_nominal_and_keeps_the_question_after_a_slip(lab):
    record, browser = measure(lab), lab.browser(lab.technician)
    path = f"/standards/{record.pk}/import-dcc/"
    send = partial(send_preview, browser, path)

    two = supplied(*(table(column("R", real(value, r"\ohm", "0.006"))) for value in ("999.9", "10000.052")))
    page = send(browser.post(path, {"file": upload(two)}), table="3")
    assert "What is the nominal value" in page.text
    page = send(page, figures_are="true-value", nominal="10000")
    assert "Check the nominal value" in page.text
    assert 'value="10000"' in page.text
    assert send(send(page, nominal="10,0"), save="").status_code == 302
    assert record.calibrations.get().values == TEN_KILOHMS


@pytest.mark.parametrize(
    ("figures_are", "nominal", "cause"),
    [
        ("true-value", "10 kΩ", "without the unit"),
        ("true-value", "NaN", "not a number"),
        ("true-value", "10; 20", "1 in all"),
        ("true-value", "0.01", "Check the nominal"),
        ("error", "10", "what the results are"),
    ],
)
def test_a_nominal_that_cannot_be_right_is_refused(lab, figures_are, nominal, cause):
    with pytest.raises(Invalid, match=cause):
        preview(lab, measure(lab), RESISTOR, figures_are=figures_are, nominal=nominal)


def test_a_thermometers_one_indication_is_taken_at_the_nominal(lab):
    content = supplied(table(column("shown", real("273.19", KELVIN, "0.01"))))
    found = preview(lab, standard(lab), content, figures_are="indication", nominal="0.01")
    assert found.values == {"uncertainty": 0.01, "k": 2, "errors": [[0.04, 0.03]]}


def test_the_nominal_can_be_typed_where_the_other_column_is_something_else(lab):
    content = supplied(table(column("mass", real("0.0100002", KG, "2E-8")), column("limit", real("2E-7", KG))))
    record, answers = measure(lab, "g"), {"figures_are": "true-value", "nominal": "10"}
    assert asked(preview(lab, record, content, **answers))[0] == "places"
    assert preview(lab, record, content, places="nominal", **answers).values["errors"] == [[10, -0.0002]]
    with pytest.raises(Invalid, match="not asked for"):
        preview(lab, record, content, places="2", **answers)


def test_a_lone_figure_does_not_displace_the_table_beside_it(lab):
    found = preview(lab, standard(lab), supplied(probe(), table(column("hysteresis", real("0.02", KELVIN, "0.01")))))
    assert (found.values, found.channels) == (PROBE, {})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(column("t", reals("0 100", KELVIN, "0.01")), column("R", reals("100 138.5", r"\ohm"))), "second column"),
        (table(column("t", real("20", CELSIUS))), "no uncertainty"),
    ],
)
def test_a_refusal_names_what_is_missing(lab, content, cause):
    with pytest.raises(Invalid, match=cause):
        preview(lab, standard(lab), supplied(content))


@pytest.mark.parametrize("version", ["2.4.0", "3.0.0", "3.0.0-rc.2"])
def test_nominals_in_words_are_quoted_and_asked_for(lab, version):
    record = measure(lab, "g")
    content = early(weight("10 g", "10.000006E-3"), weight("20 g", "19.99999E-3"), version=version)
    found = preview(lab, record, content, table="1")
    assert "nominal: 20 g" in found.interview.questions["table"].options["3"]
    assert "nominal: 10 g; nominal: 20 g" in found.interview.questions["nominal"].text
    found = preview(lab, record, content, table="1", figures_are="true-value", nominal="10; 20")
    assert found.values == {"uncertainty": 0.00002, "k": 2, "errors": [[10, -0.000006], [20, 0.00001]]}


def rows(*pairs):
    cells = (column("", real(at, CELSIUS)) + column("", real(error, KELVIN, "0.05")) for at, error in pairs)
    return table(*(f"<dcc:list>{each}</dcc:list>" for each in cells))


def nested(*values, **options):
    return f"<si:list>{listed(*values, tag='realList', **options)}</si:list>"


BATH, ERRORS = ("0", "100"), ("0.1", "-0.2")
LAYOUTS = {
    "lists": thermometer(),
    "real lists": table(column("t", nested(*BATH, unit=CELSIUS)), column("e", nested(*ERRORS, unit=KELVIN, U="0.05"))),
    "members with their own": table(
        column("t", listed(real("0", CELSIUS), real("373.15", KELVIN))),
        column("e", listed(real("100", r"\milli\kelvin", "50"), real("-0.2", KELVIN, "0.05"))),
    ),
    "a hybrid of lists": table(
        column("t", f"<si:hybrid>{listed('273.15', '373.15', unit=KELVIN)}{listed(*BATH, unit=CELSIUS)}</si:hybrid>"),
        column("e", listed(*ERRORS, unit=KELVIN, U="0.05")),
    ),
    "a list of lists": table(column("", listed(listed(*BATH, unit=CELSIUS), listed(*ERRORS, unit=KELVIN, U="0.05")))),
    "a list for each row": rows(*zip(BATH, ERRORS, strict=True)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_early_layout_gives_the_same_table_once_its_meaning_is_told(lab, layout):
    record, content = standard(lab), early(LAYOUTS[layout], version="3.0.0")
    assert "figures_are" in asked(preview(lab, record, content, table="1"))
    assert preview(lab, record, content, table="1", **AS_ERRORS).values == PROBE


def test_a_members_own_uncertainty_goes_before_that_of_its_list(lab):
    content = early(thermometer(("0.1", real("-0.2", U="0.09"))))
    assert preview(lab, standard(lab), content, **AS_ERRORS).values["uncertainty"] == 0.09


def test_a_lists_uncertainty_is_not_guessed_among_several_units():
    content = early(table(column("e", listed("1", real("2", MM), unit=UM, U="0.05"))))
    assert [figure.U for (figure,) in reading.read(content).tables[0].columns[0].rows] == [None, None]


def test_a_constants_uncertainty_is_a_standard_one():
    figures = f"<si:value>1</si:value><si:unit>{MM}</si:unit><si:uncertainty>0.1</si:uncertainty>"
    content = early(table(column("l", f"<si:constant>{figures}</si:constant>")), version="3.0.0")
    assert reading.read(content).tables[0].columns[0].rows == [(reading.Figure(1, MM, 0.1, 1),)]


@pytest.mark.parametrize("version", ["2.4.0", "3.0.0"])
def test_the_state_of_the_room_is_that_of_the_results_and_the_room_is_no_result(lab, version):
    room = table(column("from", real("20.1", CELSIUS, "0.2")), column("to", real("20.4", CELSIUS, "0.2")))
    record, content = standard(lab), early(thermometer(), before=room, version=version)
    (question,) = preview(lab, record, content).interview.open
    assert list(question.options.values()) == ["Before adjustment: Run 1 (points: 2)"]
    assert "before an adjustment" in preview(lab, record, content, table="1").notes[0]


def test_a_condition_with_the_results_own_columns_holds_those_as_found(lab):
    (question,) = preview(lab, standard(lab), early(thermometer(), before=thermometer(("1", "2")))).interview.open
    assert [label.startswith("Before") for label in question.options.values()] == [False, True]


def test_a_lone_value_among_the_conditions_is_no_result(lab):
    room = f"<dcc:data>{column('room', real('20', CELSIUS, '0.2'))}</dcc:data>"
    with pytest.raises(Invalid, match="by hand"):
        preview(lab, standard(lab), supplied(table(quantity("measuredValue", real("1", KG, "1"))), before=room))


@pytest.mark.parametrize(
    ("remark", "note"),
    [
        ("<dcc:conformity>fail</dcc:conformity>", "does not conform"),
        ("<dcc:valid>false</dcc:valid><dcc:refId>MRA</dcc:refId>", "not holding"),
    ],
)
def test_a_reservation_needs_no_ref_type(lab, remark, note):
    remarks = f"<dcc:measurementMetaData><dcc:metaData>{remark}</dcc:metaData></dcc:measurementMetaData>"
    content = early(thermometer().replace("</dcc:list>", f"{remarks}</dcc:list>"))
    assert note in preview(lab, standard(lab), content).notes[0]


@pytest.mark.parametrize(
    ("figures", "cause"), [(real("1 000.5", KG), "“1 000.5”"), (listed("1", real("", KG), "3", unit=KG), "length")]
)
def test_a_value_is_never_split_or_dropped(figures, cause):
    with pytest.raises(Invalid, match=cause):
        reading.read(early(table(column("mass", figures))))
