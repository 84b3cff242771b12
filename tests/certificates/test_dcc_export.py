"""A certificate as a DCC: valid, and with the printed figures."""

import re
from decimal import Decimal

import pytest
from django.utils import translation
from lxml import etree, html

from calibrations.bench import submission
from calibrations.calculators.budget.example import thermometer
from calibrations.kinds.base import GridRow
from certificates.amendments import services as amendments
from certificates.dcc import units
from certificates.dcc.elements import NAMESPACES
from certificates.dcc.export import document
from certificates.register.models import Certificate
from certificates.rendering import content
from instruments.standards.models import Standard
from labsys import metrology
from labsys.core.models import Laboratory
from labsys.demo import chamber, length, scope
from labsys.metrology import conformity
from tests.support.dcc import found, valid
from tests.support.lab import fresh
from traceability.dcc_import import services

ERROR = "//dcc:result//dcc:quantity[@refType='basic_measurementError']"
ROOM = {"setup.conditions.temperature": [21, 22]}


def issued(lab, **changes):
    return lab.approve(lab.submitted(changes=changes))


def assert_says_what_is_printed(certificate):
    """Each printed column of figures is a list in the DCC, digit for digit."""
    root = valid(document(certificate))
    tags = ("valueXMLList", "valueExpandedMUXMLList", "coverageFactorXMLList")
    lists = [each.split() for tag in tags for each in found(root, f"//si:{tag}")]
    with translation.override("en"):
        page = html.fromstring(content.html(certificate.evaluation, certificate))
    columns = []
    for table in page.xpath("//table[contains(@class, 'results')]"):
        rows = [row.xpath("td[not(contains(@class, 'words'))]") for row in table.xpath("tbody/tr")]
        for cells in zip(*rows, strict=True):
            column = []
            for cell in cells:
                text = re.sub(r"[*\s]", "", cell.text or "").replace("−", "-").replace("–", "NaN").replace(",", ".")
                column.append(text or column[-1])
            columns.append(column)
    assert len(columns) >= 4
    assert [column for column in columns if column not in lists] == []
    assert_limits_give_the_verdicts(root)
    assert found(root, "//*[@refType='basic_validityRangeMin']//si:value")
    return root


def figures(element, path):
    """In the printed unit, which comes last in a hybrid."""
    return [Decimal(each) for each in (found(element, f"{path}//si:valueXMLList") or [""])[-1].split()]


def limits(element, name):
    return figures(element, f".//*[@refType='basic_{name}']")


def assert_limits_give_the_verdicts(root):
    for judged in root.xpath("//dcc:quantity[.//dcc:conformityXMLList]", namespaces=NAMESPACES):
        values, verdicts = figures(judged, "si:*"), found(judged, ".//dcc:conformityXMLList")[0].split()
        passes = [True] * len(values)
        for side, sign in (("Lower", 1), ("Upper", -1)):
            ends = limits(judged, f"acceptanceLimit{side}")
            assert [end.is_nan() for end in ends] == [end.is_nan() for end in limits(judged, f"toleranceLimit{side}")]
            for index, end in enumerate(ends):
                passes[index] &= end.is_nan() or sign * (values[index] - end) >= 0
        assert passes == [verdict == "pass" for verdict in verdicts]


@pytest.mark.parametrize(
    ("rule", "band"),
    [
        ({"kind": "simple"}, lambda U, nominal: 0),
        ({"kind": "non-binary"}, lambda U, nominal: U),
        ({"kind": "guard-band", "factor": 0.83}, lambda U, nominal: Decimal("0.83") * U),
        ({"kind": "guard-band", "factor": 30}, lambda U, nominal: 30 * U),
        # The largest error, 0.80, lies on the acceptance limit.
        ({"width": 0.8}, lambda U, nominal: Decimal("0.8")),
        ({"width": {"of_reading": 0.01, "of_span": 0.002}}, lambda U, nominal: nominal / 100 + Decimal("0.2")),
    ],
)
def test_acceptance_limits_are_the_tolerance_less_the_guard_band(lab, rule, band):
    certificate = issued(lab, decision_rule=rule)
    root = valid(document(certificate))
    reported = [each["reported"] for each in certificate.evaluation.result["points"]]
    upper = [Decimal("1.6") - band(Decimal(each["U"]), Decimal(each["nominal"])) for each in reported]
    assert limits(root, "acceptanceLimitUpper") == upper
    assert limits(root, "acceptanceLimitLower") == [-each for each in upper]
    assert_limits_give_the_verdicts(root)


def test_without_a_rule_there_is_a_validity_range_and_no_acceptance_limit(lab):
    root = valid(document(issued(lab, decision_rule=None)))
    assert limits(root, "acceptanceLimitUpper") == []
    assert found(root, "//*[@refType='basic_validityRange']//si:real/*") == [
        "5",
        r"\kilo\pascal",
        "100",
        r"\kilo\pascal",
    ]


@pytest.mark.parametrize("changes", [{}, {"setup.method.report": "mean"}])
def test_the_published_gauge_has_its_figures_limits_and_verdicts(lab, changes):
    certificate = issued(lab, decision_rule={"kind": "non-binary"}, **changes)
    root, points = assert_says_what_is_printed(certificate), certificate.evaluation.result["points"]
    assert found(root, f"{ERROR}/*/si:valueXMLList") == [" ".join(each["reported"]["value"] for each in points)]
    assert found(root, f"{ERROR}/*//si:valueExpandedMUXMLList") == [" ".join(each["reported"]["U"] for each in points)]
    assert found(root, f"{ERROR}/*/si:unitXMLList") == [r"\kilo\pascal"]
    assert set(found(root, "//*[@refType='basic_toleranceLimitLower']//si:valueXMLList")[0].split()) == {"-1.6"}
    verdicts = [each["decision"].replace("-p", "P").replace("-f", "F") for each in points]
    assert found(root, f"{ERROR}//dcc:conformityXMLList") == [" ".join(verdicts)]
    assert found(root, "//dcc:uniqueIdentifier") == [certificate.number]
    assert found(root, "//dcc:city | //*[@refType='basic_recalibration' or @refType='labsys_specimen']") == []


def assert_limits_are_the_engines(certificate, rule, monkeypatch):
    """Under another rule, the DCC has the very guard bands that the engine judges by."""
    evaluation, decide, judged_by = certificate.evaluation, conformity.decide, set()
    evaluation.worksheet["decision_rule"] = rule

    def noting(value, ends, rule, band):
        if ends.upper is not None:
            judged_by.add(Decimal(ends.reported["upper"]) - band)
        return decide(value, ends, rule, band)

    with monkeypatch.context() as patch:
        patch.setattr(conformity, "decide", noting)
        evaluation.result = metrology.evaluate(evaluation.worksheet).model_dump(mode="json")
    root = etree.fromstring(document(certificate))
    assert_limits_give_the_verdicts(root)
    if certificate.instrument.kind != "chamber-simulation":  # It also judges error plus U.
        written = root.xpath("//dcc:result//*[@refType='basic_acceptanceLimitUpper']", namespaces=NAMESPACES)
        assert {end for each in written for end in figures(each, ".") if not end.is_nan()} == judged_by


def test_every_kind_of_length_and_chamber_says_what_is_printed(lab, monkeypatch):
    scope.declare(lab)
    lab.in_every_state = lambda start, reading: (lab.measure(run := start(0), reading), lab.certify(run))
    length.fill(lab)
    chamber.fill(lab)
    kinds = {each.instrument.kind: each for each in Certificate.objects.all()}
    assert len(kinds) == 8
    roots = {kind: assert_says_what_is_printed(certificate) for kind, certificate in kinds.items()}
    # The chamber's humidity at each place has no verdict.
    assert "covers each final result that has a verdict" in " ".join(roots["chamber"].itertext())
    assert found(roots["chamber"], f"{ERROR}/*/si:unitXMLList") == [r"\kelvin"]

    width = {"absolute": 0.0003, "of_reading": 0.00001}
    for rule in ({"kind": "simple"}, {"kind": "non-binary", "factor": 1.5}, {"kind": "non-binary", "width": width}):
        for certificate in kinds.values():
            assert_limits_are_the_engines(fresh(certificate), rule, monkeypatch)

    blocks = Standard(kind="gauge-block-set", unit="mm", specification={"material": "steel"})
    taken = services.preview(lab.technician, blocks, document(kinds["gauge-block"]), {}).values
    assert taken == blocks.behaviour.taken_from("mm", kinds["gauge-block"].evaluation.result)


def test_fahrenheit_has_its_zero_in_a_temperature_and_not_in_an_error(lab):
    procedure = lab.procedure("T-1", "Thermometers", "budget", thermometer())
    values = {"uncertainty": 0.02, "k": 2}
    standard = lab.standard(values, kind="general-standard", name="Reference", serial_number="R", unit="degC")
    specification = {"range": [32, 130], "resolution": 0.1, "mpe": 2}
    instrument = lab.instrument(0, kind="budget", name="T", serial_number="T", unit="°F", specification=specification)
    run = lab.start(instrument, {**ROOM, "standards.reference": [standard.pk]}, procedure=procedure)
    celsius = {"32": "0", "77": "25", "122": "50"}
    lab.measure(run, lambda row, key: celsius[row.values["nominal"]] if "ts" in key else row.values["nominal"] + ".9")
    lab.certify(run)
    root = assert_says_what_is_printed(Certificate.objects.get())
    kelvins = "si:hybrid/*[si:unitXMLList='\\kelvin']/si:valueXMLList"
    (nominals,), (errors,) = (found(root, f"{at}/{kelvins}") for at in ("//*[@refType='basic_nominalValue']", ERROR))
    assert list(map(float, nominals.split())) == pytest.approx([273.15, 298.15, 323.15])
    assert list(map(float, errors.split())) == pytest.approx([0.5] * 3)
    assert "|°F" in found(root, "//dcc:nonSIUnit")


def test_a_value_in_the_laboratorys_own_unit_is_not_converted(lab):
    inputs = {"x": {"source": "point", "count": 1, "standard": "reference"}}
    definition = {"model": "x", "unit": "HRC", "gives": "value", "inputs": inputs, "limits": [44, None]}
    procedure = lab.procedure("H-1", "Hardness", "budget", {**definition, "coverage": {"method": "fixed", "k": 2}})
    standard = lab.standard(
        {"uncertainty": 0.4, "k": 2}, kind="general-standard", name="R", serial_number="R", unit="HRC"
    )
    details = {"name": "Block", "asset_number": "B", "specification": {"nominal": 45}, "agreed_interval_months": 12}
    instrument = lab.instrument(0, kind="budget", unit="HRC", **details)
    changes = {**ROOM, "standards.reference": [standard.pk], "decision_rule": {"kind": "simple"}}
    lab.certify(lab.start(instrument, changes, [GridRow({"nominal": "45", "x_1": "45.3"})], procedure))
    certificate = Certificate.objects.get()
    root = assert_says_what_is_printed(certificate)
    assert found(root, "//*[@refType='basic_measuredValue']/*/si:unitXMLList") == ["|HRC"]
    assert found(root, "//dcc:result//*[starts-with(@refType, 'basic_tolerance')]/@refType") == [
        "basic_toleranceLimitLower"
    ]
    assert (limits(root, "acceptanceLimitLower"), limits(root, "acceptanceLimitUpper")) == ([44], [])
    assert found(root, "//dcc:statement/dcc:date") == [certificate.evaluation.particulars["work"]["due_on"]]


def test_results_as_found_are_kept_apart_from_the_final_ones(lab):
    run = lab.run(changes={"adjusted": True, "adjustment_note": "Pointer reset"})
    lab.measure(run, lambda row, column: row.values["nominal"], "as-left")
    lab.certify(run)
    certificate = Certificate.objects.get()
    root = assert_says_what_is_printed(certificate)
    before = "//*[dcc:status='beforeAdjustment']//*[@refType='basic_measurementError']/*/si:valueXMLList"
    points = certificate.evaluation.as_found_result["points"]
    assert found(root, before) == [" ".join(each["reported"]["value"] for each in points)]
    assert {Decimal(each) for each in found(root, f"{ERROR}/*/si:valueXMLList")[0].split()} == {0}


def test_later_edits_and_the_active_language_change_nothing(lab):
    certificate = issued(lab)
    first = document(certificate)
    lab.change(certificate.customer, name="Renamed")
    lab.change(certificate.instrument, serial_number="Other")
    lab.change(lab.standards["reference"], name="Renamed")
    lab.change(Laboratory.current(), name="Renamed", country="DE")
    with translation.override("cs"):
        assert document(fresh(certificate)) == first


def test_two_languages_double_the_words_and_not_the_figures(lab):
    certificate = issued(lab)
    english = valid(document(certificate))
    certificate.evaluation.particulars["languages"] = ["cs", "en"]
    both = valid(document(certificate))
    assert found(both, "//dcc:content[@lang='en']") == found(english, "//dcc:content")
    assert len(found(both, "//dcc:content[@lang='cs']")) == len(found(english, "//dcc:content"))
    assert found(both, "//si:*[not(*)]") == found(english, "//si:*[not(*)]")


def test_text_stays_text(lab):
    root = valid(document(issued(lab, remarks="<b>&amp;]]>\x07\x1b", site="Hall 2")))
    assert found(root, "//*[@refType='labsys_remarks']/dcc:declaration/*") == ["<b>&amp;]]>␇␛"]
    assert found(root, "//dcc:performanceLocation | //*[@refType='labsys_place']/dcc:declaration/*") == [
        "other",
        "Hall 2",
    ]


def test_no_country_is_invented(lab):
    lab.change(Laboratory.current(), country="")
    text = document(issued(lab)).decode()
    assert ">ZZ</dcc:countryCodeISO3166_1>" in text
    assert "<dcc:countryCode>" not in text


def test_an_amendment_names_what_it_replaces(lab):
    old = issued(lab)
    run = amendments.start(lab.manager, old, "Wrong order number").run
    new = lab.approve(submission.submit(lab.technician, run, {}))
    root = valid(document(new))
    assert found(root, "//dcc:replacedUniqueIdentifier") == [old.number]
    assert "Wrong order number" in found(root, "//*[@refType='labsys_amendment']/dcc:declaration/*")[0]


def test_our_own_dcc_imports_as_the_certificate_is_taken_over(lab):
    certificate = issued(lab)
    standard = Standard(kind="pressure-standard", unit="kPa", serial_number="AG-1", specification={"range": [0, 100]})
    preview = services.preview(lab.technician, standard, document(certificate), {})
    assert preview.interview.open == []
    assert preview.values == standard.behaviour.taken_from("kPa", certificate.evaluation.result)
    assert preview.missing == ["valid_until"]


@pytest.mark.parametrize(
    ("unit", "difference", "name", "si", "ten"),
    [
        ("MPa", False, r"\mega\pascal", "", None),
        ("um", True, r"\micro\metre", "", None),
        ("W/(m K)", False, r"\watt\metre\tothe{-1}\kelvin\tothe{-1}", "", None),
        ("mbar", False, r"\milli\bar", r"\pascal", 1000),
        ("psi", False, "|psi", r"\pascal", 68947.5729317),
        ("mmHg", False, "|mmHg", r"\pascal", 1333.22387415),
        ("kgf/cm2", False, "|kgf/cm2", r"\pascal", 980665),
        ("inH2O@20C", False, "|inH2O@20C", r"\pascal", 998.2067 * 9.80665 * 0.254),
        ("inch", False, "|inch", r"\metre", 0.254),
        ("%RH", False, r"\percent", r"\one", 0.1),
        ("degC", False, r"\degreecelsius", r"\kelvin", 283.15),
        ("degC", True, r"\kelvin", "", None),
        ("°", False, r"\degree", r"\radian", 0.174532925199),
        ("lbf ft", False, "|lbf_ft", r"\kilogram\metre\tothe{2}\second\tothe{-2}", 13.5581794833),
        ("pH", False, "|pH", "", None),
        ("HRC", False, "|HRC", "", None),
        ("% RH", False, "|%_RH", "", None),
    ],
)
def test_units(unit, difference, name, si, ten):
    written = units.written(unit, difference=difference)
    assert (written.name, written.si) == (name, si)
    assert not si or float(written.in_si("10")) == pytest.approx(ten, rel=1e-10)


def test_an_accreditation_worded_only_in_czech_still_gives_a_dcc_in_both_languages(lab):
    lab.change(Laboratory.current(), accreditation_cs="Smyšlená akreditace")
    lab.customers[0] = lab.change(lab.customers[0], language="both")
    root = valid(document(issued(lab)))
    said = found(root, "//*[@refType='basic_accreditation']/dcc:declaration/*[@lang='cs']")
    assert said == ["Smyšlená akreditace"]
