import dataclasses
import io
import re
import subprocess

import pytest
import zxingcpp
from django.utils import timezone, translation
from PIL import Image

from calibrations.bench import findings, submission
from calibrations.kinds.base import kind_named
from calibrations.orders import services as orders
from calibrations.orders.models import Order
from calibrations.runs import previews
from calibrations.runs.snapshot import Snapshot
from certificates.labels import printing
from certificates.labels.content import Label, label_of
from certificates.labels.fitting import fit
from certificates.labels.sizes import SIZES
from certificates.register.models import Withdrawal
from certificates.rendering import pdf
from labsys.core.errors import Invalid
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from tests.support.lab import fresh
from tests.support.pdf import pages_of, poppler, text_of
from tests.support.processes import program

CROWDED = Label(
    "Vymyšlená kalibrační laboratoř přesného strojírenství a měřicí techniky, společnost s ručením omezeným",
    "KL-TEPLOTA 0001234/2026",
    ["Kalibrováno 28.\xa012.\xa02026", "Příští kalibrace 28.\xa012.\xa02027"],
    "Výrobní číslo WM-2026-000123456789-AB",
    ["Vzor", "Podmíněně nevyhovuje", "Zkoušeno olejem", "Jednobodová kalibrace při −40,5\xa0°C, 95\xa0%RH"],
    "https://kalibrace.vymyslena-laborator.example.com/check/abcdefghijklmnopqrstuvwx/",
)


def words_of(content):
    """Each word with its left, top, right and bottom in millimetres."""
    found = re.findall(
        r'<word xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)">(.*?)<',
        poppler("pdftotext", content, "-bbox", "-", "-"),
    )
    return [(word, *(float(each) * 25.4 / 72 for each in box)) for *box, word in found]


def scanned(content):
    """The first page's codes, in black and white at a label printer's resolution."""
    command = [program("pdftoppm"), "-r", "203", "-mono", "-singlefile"]
    picture = subprocess.run(command, input=content, capture_output=True, check=True).stdout
    return [code.text for code in zxingcpp.read_barcodes(Image.open(io.BytesIO(picture)).convert("L"))]


def withdraw(lab, certificate):
    Withdrawal.objects.create(
        certificate=certificate, reason="Wrong item.", withdrawn_by=lab.manager, withdrawn_at=timezone.now()
    )


def take_in(lab, runs):
    arrivals = [orders.Arrival(run.instrument) for run in runs]
    order = orders.receive(lab.technician, Order(customer=lab.customers[0]), Edit({}), arrivals)
    for run in runs:
        lab.change(run, item=order.items.get(instrument=run.instrument))
    return order


@pytest.mark.parametrize("name", SIZES)
def test_a_crowded_label_keeps_every_word_clear_of_its_edges_and_its_code(name):
    size = SIZES[name]
    made, code = pdf.render(printing.html([CROWDED], size)), fit(CROWDED, size).code
    said = [CROWDED.laboratory, CROWDED.number, *CROWDED.dates, CROWDED.item, *CROWDED.notices]
    assert [page.replace("·", "").split() for page in pages_of(made)] == [" ".join(said).split()]
    x, y = size.corner(0)
    for word, left, top, right, bottom in words_of(made):
        assert x + 1 < left < right < x + size.width - 1, word
        assert y + 1 < top < bottom < y + size.height - 1, word
        assert right < x + code.left - code.quiet + 0.1 or top > y + code.top + code.side + code.quiet - 0.2, word
    assert scanned(made) == [CROWDED.address]


def test_a_brother_label_stays_within_what_its_printer_reaches():
    """That is 271 dots at 300 dpi, or the middle 22.9 mm."""
    made, code = pdf.render(printing.html([CROWDED], SIZES["62x29"])), fit(CROWDED, SIZES["62x29"]).code
    assert all(2.9 < top < bottom < 26.1 for _word, _left, top, _right, bottom in words_of(made))
    assert 3 <= code.top < code.top + code.side <= 26


@pytest.mark.parametrize("name", SIZES)
def test_a_number_or_a_date_keeps_to_one_line_where_there_is_room(name):
    said = ["KL 12/2026", "Calibrated 2026-12-28", "Serial no. WM 2026 0001"]
    label = Label("Example Laboratory", said[0], said[1:2], said[2], [], "https://lab.example.com/check/" + "a" * 24)
    assert [" ".join(line.text.split()) for line in fit(label, SIZES[name]).lines][-3:] == said


def test_the_longest_address_scans_from_the_smallest_label():
    label = dataclasses.replace(CROWDED, address=f"https://{'a' * 104}.example/check/{'b' * 24}/")
    assert scanned(pdf.render(printing.html([label], SIZES["40x30"]))) == [label.address]


def test_too_many_words_cost_the_serial_number_and_then_are_refused():
    lines = fit(dataclasses.replace(CROWDED, item="W" * 100), SIZES["40x30"]).lines
    assert not any("W" in line.text for line in lines)
    assert lines[-1].text.endswith("%RH")
    with pytest.raises(Invalid, match="Choose a larger one"):
        fit(dataclasses.replace(CROWDED, laboratory="W" * 200, number="W" * 80), SIZES["40x30"])


def test_a_sheet_starts_at_the_first_free_label_and_runs_on_to_the_next():
    with translation.override("cs"):  # A decimal comma must not reach the styles.
        made = pdf.render(printing.html([CROWDED], SIZES["a4-21"], copies=3, first_position=20))
    assert [page.count("KL-TEPLOTA") for page in pages_of(made)] == [2, 1]
    lefts, tops = zip(*(box[:2] for word, *box in words_of(made) if word == "Vymyšlená"), strict=True)
    # L7160 has margins of 7.2 and 15.15 mm, and pitches of 66.04 and 38.1 mm. The text starts 2 mm in.
    assert lefts == pytest.approx([75.25, 141.3, 9.2], abs=0.1)
    assert tops == pytest.approx([245.75, 245.75, 17.15], abs=0.3)


def test_a_label_says_what_was_certified_and_the_size_is_remembered(lab):
    lab.change(Laboratory.current(), public_url="https://lab.example.com")
    certificate, page = lab.approve(lab.submitted()), lab.browser(lab.technician)
    lab.change(certificate.instrument, serial_number="RENUMBERED")
    url = f"/certificates/{certificate.pk}/label/"
    made = page.post(url, {"size": "62x29", "copies": 1, "first_position": 1}).content
    said = f"Specimen Calibration Laboratory {certificate} Calibrated {certificate.run.calibrated_on} Serial no. AG-1"
    assert text_of(made) == said
    assert scanned(made) == [f"https://lab.example.com{certificate.check_path}"]
    assert 'value="62x29" selected' in page.get(url).text


def test_notices_and_an_agreed_due_date_in_the_certificates_language(lab):
    lab.change(Laboratory.current(), is_demo=True)
    run = lab.run(changes={"setup.conditions.medium": {"name": "oil", "density": 860}})
    lab.change(run.instrument, agreed_interval_months=12, **{"specification.accuracy_class": 0.1})
    previews.wait_for(fresh(run))
    snapshot = Snapshot(fresh(run))
    reasons = {each.code: "Looked into." for each in findings.of_run(snapshot, submission.current_preview(snapshot))}
    certificate = lab.approve(submission.submit(lab.technician, fresh(run), reasons))
    assert label_of(certificate, "").notices == ["Specimen", "Does not conform", "Tested with oil"]
    assert len(label_of(certificate, "").dates) == 1
    certificate.decision = "pass"
    certificate.evaluation.particulars["work"]["due_on"] = "2027-12-20"
    assert label_of(certificate, "").dates[1] == "Due 2027-12-20"
    certificate.evaluation.particulars["languages"] = ["cs", "en"]
    assert re.search(r" 20\.\s\S+\s2027$", label_of(certificate, "").dates[1])


def test_a_chamber_warns_of_a_single_set_point():
    worksheet, notices = {"readings": [{"setpoint": {"temperature": 37}}]}, kind_named("chamber").label_notices
    assert notices(None, worksheet, {"summary": {"single_point": True}}) == ["Single-point calibration at 37\xa0°C"]
    assert notices(None, worksheet, {"summary": {"single_point": False}}) == []


def test_an_order_has_labels_for_its_valid_certificates_only(lab):
    runs = [lab.run() for _ in range(3)]
    order, api = take_in(lab, runs), lab.api(lab.erp)
    url = f"/api/v1/labels/pdf/?size=50x30&order={order.pk}"
    assert api.get(url).json()["code"] == "no-certificates"
    first, gone, last = (lab.approve(submission.submit(lab.technician, fresh(run), {})) for run in runs)
    withdraw(lab, gone)
    assert re.findall(r"AG-\d", text_of(api.get(f"{url}&copies=2").content)) == ["AG-1", "AG-1", "AG-3", "AG-3"]
    both = api.get(f"/api/v1/labels/pdf/?size=50x30&certificate={first.pk}&certificate={gone.pk}")
    assert both.json()["code"] == "certificate-withdrawn"
    page, form = lab.browser(lab.technician), {"size": "a4-40", "copies": 1, "first_position": 1}
    assert page.post(f"/certificates/{gone.pk}/label/", form).status_code == 409
    assert re.findall(
        r"AG-\d", text_of(page.post(f"/orders/{order.pk}/labels/", {**form, "items": last.pk}).content)
    ) == ["AG-3"]
    assert "at least one label" in page.post(f"/orders/{order.pk}/labels/", form).text


def test_the_api_names_what_is_wrong(lab):
    one, api = f"certificate={lab.approve(lab.submitted()).pk}", lab.api(lab.erp)
    for query, path in {
        "size=50x30": "",
        f"{one}&size=9x9": "size",
        f"{one}&size=50x30&copies=201": "",
        f"{one}&size=50x30&copy=2": "copy",
        f"{one}&size=a4-21&first_position=22": "first_position",
        f"certificate={10**30}&size=50x30": "certificate",
    }.items():
        assert [each["path"] for each in api.get(f"/api/v1/labels/pdf/?{query}").json()["errors"]] == [path], query


def test_a_scanned_label_finds_its_instrument_from_any_host_and_keyboard(lab, monkeypatch):
    monkeypatch.setattr("base64.b32encode", lambda _bytes: b"YZ234567ABCDEFGHIJKLMNOP")
    certificate, page = lab.approve(lab.submitted()), lab.browser(lab.technician)
    for typed in (
        "https://old.example.com:8443/check/yz234567abcdefghijklmnop/",
        "HTTP://LAB.EXAMPLE.COM/CHECK/YZ234567ABCDEFGHIJKLMNOP",
        'https"--lab.example.com-check-zyěščřžýabcdefghijklmnop-',
        'https"--lab.example.com-check-yzěščřžýabcdefghijklmnop-',
    ):
        assert page.get("/search/", {"search": typed}).url == certificate.instrument.get_absolute_url()
        assert orders.identify(lab.customers[0], [typed]) == [certificate.instrument]
    with pytest.raises(Invalid, match="no instrument"):
        orders.identify(lab.customers[1], [typed])
    assert page.get("/search/", {"search": f"https://lab.example.com/check/{'a' * 24}/"}).status_code == 200
    withdraw(lab, certificate)
    assert "no longer valid" in page.get("/search/", {"search": typed}, follow=True).text
