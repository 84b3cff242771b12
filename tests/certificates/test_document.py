import http.server
import io
import threading

import pytest
from dateutil.relativedelta import relativedelta
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from calibrations.bench import services as runs
from calibrations.bench import submission
from calibrations.scope.models import ScopeRow
from certificates.documents import jobs as typesetting
from certificates.documents import services as documents
from certificates.rendering import pdf
from labsys.core.files import services as files
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.demo.pressure import dial
from tests.support.pdf import broken_pdf_a_rules, pages_of, poppler, text_of


def picture(colour):
    drawn = io.BytesIO()
    Image.new("RGBA", (60, 20), colour).save(drawn, "PNG")
    return files.from_image(SimpleUploadedFile("p.png", drawn.getvalue()))


@pytest.mark.parametrize(("paper", "size"), [("A4", "(A4)"), ("letter", "(letter)")])
def test_a_long_table_keeps_every_row_and_repeats_its_head(lab, paper, size):
    lab.change(Laboratory.current(), paper=paper)
    added = [n for n in range(6, 100) if n % 20]
    points = [{"nominal": str(n), "indication_1": f"{n}.0", "indication_2": f"{n}.4"} for n in added]
    certificate = lab.approve(lab.submitted(more_points=points))
    content = documents.certificate_file(certificate)
    pages = pages_of(content)
    assert poppler("pdfinfo", content, "-l", "99", "-").count(size) == len(pages) > 4
    for nominal in added:
        both = (f" {nominal} rising {nominal}.00 {nominal}.00 0.00", f"falling {nominal}.00 {nominal}.40 0.40")
        assert sum(both[0] in page and both[1] in page for page in pages) == 1
    for index, page in enumerate(pages, 1):
        assert f"{certificate.number} Page {index} of {len(pages)}" in page
        assert "Hysteresis kPa" in page or " rising " not in page
    assert "SPECIMEN" not in "".join(pages)


def test_users_text_stays_text_in_the_bundled_font(lab):
    odd = '<img src="x.png"> "};&amp; {{ 7 }} Příliš žluťoučký'
    lab.change(Laboratory.current(), name=odd)
    lab.change(lab.customers[0], name=odd)
    lab.change(lab.standards["reference"], name=odd)
    run = lab.submitted(changes={"remarks": odd, "supplied_information": odd})
    for url in (f"/approvals/{run.pk}/", f"/approvals/{run.pk}/draft/", f"/runs/{run.pk}/budgets/0/"):
        page = lab.browser(lab.manager).get(url).content.decode()
        assert "&lt;img src" in page
        assert '<img src="x.png"' not in page
    content = lab.pdf(run)
    assert text_of(content).count(odd) >= 5
    assert "Supplied by the customer or another laboratory" in text_of(content)
    assert all("Fira" in line for line in poppler("pdffonts", content, "-").splitlines()[2:])


def test_with_pictures_two_languages_and_pasted_control_characters_it_is_valid_pdf_a(lab):
    unseen = [*range(1, 32), *range(127, 160), 0x2028, 0x2029, 0xFFF9, 0xFFFE, 0xFFFF]
    lab.change(Laboratory.current(), name="Example\x0bCalibration\x1bServices", logo=picture("#ff000080"))
    lab.customers[0] = lab.change(lab.customers[0], language="both")
    lab.manager = lab.change(lab.manager, signature=picture("black"))
    content = lab.pdf(lab.submitted(changes={"remarks": "".join(f"a{chr(each)}b {chr(each)} " for each in unseen)}))
    assert "Example Calibration?Services" in text_of(content)
    assert "a?b ? a b a b a b a b a b a?b ?" in text_of(content)  # From the tab to the carriage return, all are spaces.
    assert broken_pdf_a_rules(content) == []
    assert "6.6.2.1-1" in broken_pdf_a_rules(pdf.render("No metadata."))


def test_rendering_reaches_no_file_and_no_server(tmp_path):
    asked = []

    class Listener(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    Image.new("RGB", (1, 1)).save(tmp_path / "own.png")
    with http.server.HTTPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for url in ((tmp_path / "own.png").as_uri(), f"http://127.0.0.1:{server.server_port}/", "font:../own.png"):
            for markup in ('<img src="{}">', '<link rel="attachment" href="{}">', '<svg><image href="{}"/></svg>'):
                with pytest.raises(pdf.RenderingError):
                    pdf.render(markup.format(url))
        server.shutdown()
    assert asked == []


def test_a_picture_that_cannot_be_drawn_fails_the_document():
    with pytest.raises(pdf.RenderingError):
        pdf.render('<img src="data:image/png;base64,AAAA">')


def test_edits_after_approval_do_not_reach_the_certificate(lab):
    certificate = lab.approve(lab.submitted())
    for record in (lab.customers[0], lab.standards["reference"], lab.manager, lab.technician, Laboratory.current()):
        lab.change(record, name="Changed afterwards")
    content = documents.certificate_file(certificate)
    assert "Changed afterwards" not in text_of(content)
    typesetting.make_certificate(None, certificate.pk)
    assert documents.certificate_file(certificate) == content


def test_pictures_accreditation_departures_and_an_agreed_interval_are_printed(lab):
    pictures = {"logo": picture("red"), "stamp": picture("blue"), "accreditation_mark": picture("green")}
    lab.change(Laboratory.current(), accreditation="Example accreditation no. 0000", **pictures)
    lab.manager = lab.change(lab.manager, signature=picture("black"))
    ScopeRow.objects.create(kind="pressure-gauge", quantity="pressure", unit="kPa", range=[0, 50], cmc=0.01)
    run = lab.run(changes={"setup.conditions.temperature": [17, 18], "site": "Hall 2, Exampleton"})
    lab.change(run.instrument, agreed_interval_months=18)
    content = lab.pdf(submission.submit(lab.technician, run, {"ambient-temperature": "The heating was off."}))
    text = text_of(content)
    assert poppler("pdfimages", content, "-list", "-").count(" rgb ") == 4
    assert "Example accreditation no. 0000" in text
    assert all(words in pages_of(content)[0] for words in ("outside the scope", "Approved by", "Fingerprint"))
    assert "Place of calibration Hall 2, Exampleton" in text
    assert "Departures from the procedure The room was at 17 to 18" in text
    assert "Reason: The heating was off." in text
    assert f"Next calibration {run.calibrated_on + relativedelta(months=18)}" in text


def test_without_a_decision_rule_there_is_no_verdict(lab):
    text = text_of(lab.pdf(lab.submitted(changes={"decision_rule": None})))
    assert [word for word in ("conformity", "Pass", "Verdict") if word in text] == []


def test_results_before_and_after_an_adjustment_are_both_there(lab):
    run = runs.update(lab.technician, lab.run(measured=False), Edit({"adjusted": True}))
    for nominal, shown in (("5", "5.2"), ("60", "61.6"), ("100", "102.8")):
        lab.type(run, nominal, "indication_1", shown)
    lab.measure(run, dial(0, 0.4, 0.4), "as-left")
    text = text_of(lab.pdf(submission.submit(lab.technician, run, {})))
    assert "Pass as left, after adjustment. As found: fail." in text
    found, left = text.split("Results: as found, before adjustment")[1].split("Results: as left, after adjustment")
    assert "100 rising 100.00 102.80 2.80" in found
    assert "100 rising 100.00 100.00 0.00" in left


def test_where_k_differs_each_result_names_its_distribution(lab):
    run = lab.run()
    lab.type(run, "40", "indication_3", "40.8")
    text = text_of(lab.pdf(submission.submit(lab.technician, run, {"probable-typing-error": "It is so."})))
    assert "each result's coverage factor" in text
    assert "1.89 trap." in text
    assert " t(" in text
