"""An issued certificate's file, its keys, and its public page."""

import datetime
import json
import re

import pytest
from cryptography.hazmat.primitives.asymmetric import ed25519
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.utils import timezone

from calibrations.procedures.models import Procedure
from certificates.amendments import services as amendments
from certificates.documents import services as documents
from certificates.issued import withdrawal
from certificates.proof import enclosures, keys
from certificates.proof.models import SealKey
from certificates.proof.verification import verify
from labsys.core import jobs
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Job, Laboratory
from tests.support import keys as made_up
from tests.support.lab import fresh
from tests.support.pdf import poppler, seal_by_poppler, text_of

AUTHORITY = made_up.issued("Example Authority")
WEB_KEY = made_up.issued("www.example.com", AUTHORITY, purposes=made_up.WEB_SERVER)


def test_a_certificate_is_pdf_a_3_holds_its_data_and_outlives_its_records_and_its_key(lab):
    certificate = lab.approve(lab.submitted())
    api, url = lab.api(lab.erp), f"/api/v1/certificates/{certificate.pk}/"
    content = api.get(f"{url}pdf/").content
    first = keys.in_use()

    assert re.search(r"pdfaid:part(=\"|>)3", poppler("pdfinfo", content, "-meta", "-"))
    assert re.search(r"PDF version: +1\.7", poppler("pdfinfo", content, "-"))
    assert re.search("Total document signed.*Signature is Valid", seal_by_poppler(content), re.S)
    inside = enclosures.unpack(content)
    assert json.loads(inside["worksheet.json"]) == certificate.evaluation.worksheet
    assert json.loads(inside["result.json"]) == certificate.evaluation.result
    assert json.loads(inside["certificate.json"])["register"]["hash"] == certificate.entries.get(event="issued").hash
    assert inside["dcc.xml"] == api.get(f"{url}dcc/").content
    for words in ("self-signed", first.readable_fingerprint, certificate.check_url):
        assert words in text_of(content)

    own = SimpleUploadedFile("key.p12", made_up.as_pkcs12(made_up.issued("Our Seal", AUTHORITY)))
    assert lab.browser(lab.admin).post("/seal/upload/", {"file": own, "password": "secret"}).status_code == 302
    lab.change(certificate.customer, name="Renamed Works")
    lab.change(lab.standards["reference"], name="Renamed calibrator")
    lab.change(Procedure.objects.get(), title="Renamed procedure")
    assert api.get(f"{url}pdf/").content == content
    assert fresh(first).private_key is None
    assert verify(content, [first.signer.certificate]).seal.trusted

    later = verify(lab.pdf(lab.submitted()), AUTHORITY.certificates)
    assert (later.holds, later.results, later.seal.signer.name, later.seal.trusted) == (True, 12, "Our Seal", True)


@pytest.mark.parametrize(
    ("content", "password", "words"),
    [
        (lambda: made_up.as_pkcs12(made_up.issued("A", AUTHORITY)), "wrong", "password is wrong"),
        (lambda: AUTHORITY.pem.encode(), "", "not a PKCS#12 file"),
        (lambda: made_up.as_pkcs12(made_up.issued("A", AUTHORITY), with_key=False), "secret", "must hold a private"),
        (lambda: made_up.as_pkcs12(made_up.issued("A", AUTHORITY, days=(-9, -1)), ""), "", "valid only from"),
        (lambda: made_up.as_pkcs12(made_up.issued("A", AUTHORITY, signs=False), ""), "", "does not allow"),
        (lambda: made_up.as_pkcs12(WEB_KEY), "secret", "only for TLS web server authentication, TLS web client"),
        (
            lambda: made_up.as_pkcs12(made_up.issued("A", AUTHORITY, key=ed25519.Ed25519PrivateKey.generate()), ""),
            "",
            "Use an RSA key",
        ),
    ],
)
def test_a_key_that_cannot_seal_is_refused_with_the_cause(lab, content, password, words):
    before = keys.ensure()
    with pytest.raises(Invalid, match=words):
        keys.upload(lab.admin, content(), password)
    assert keys.in_use() == before


def test_our_own_key_follows_the_laboratorys_name_and_is_stored_encrypted(lab):
    key = keys.ensure()
    assert keys.ensure() == key
    with connection.cursor() as cursor:
        cursor.execute("SELECT private_key FROM certificates_sealkey")
        assert cursor.fetchone()[0].startswith("gAAAA")
    lab.change(Laboratory.current(), name="Zkušební laboratoř")
    assert keys.ensure().signer.name == "Zkušební laboratoř"
    assert SealKey.objects.filter(retired_at=None).count() == 1


def test_with_an_expired_key_the_pdf_waits_for_a_new_one(lab, monkeypatch):
    keys.upload(lab.admin, made_up.as_pkcs12(made_up.issued("A", AUTHORITY, days=(-1, 10)), ""), "")
    assert "key expires on" in lab.browser(lab.manager).get("/").text
    certificate, later = lab.approve(lab.submitted()), timezone.now() + datetime.timedelta(days=11)
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: later)
        with pytest.raises(Refusal, match="key expired on"):
            documents.certificate_file(certificate)
    assert lab.api(lab.admin).post("/api/v1/seal-keys/make/").status_code == 201
    jobs.retry(Job.objects.get(handler="certificate"))
    assert verify(documents.certificate_file(certificate)).holds


def test_a_web_servers_key_that_is_installed_already_seals_no_more(lab, untypeset):
    key = SealKey.objects.create(certificates=WEB_KEY.pem, private_key=WEB_KEY.key_bytes, made_here=False)
    words = "must be replaced. Its certificate allows the key only for TLS web server"
    assert words in lab.browser(lab.manager).get("/").text
    assert words in lab.api(lab.admin).get(f"/api/v1/seal-keys/{key.pk}/").json()["warning"]
    certificate = lab.approve(lab.submitted())
    with pytest.raises(Refusal, match=words):
        documents.certificate_file(certificate)
    keys.make(lab.admin)
    jobs.retry(Job.objects.get(handler="certificate"))
    assert documents.certificate_file(certificate)


def test_a_key_under_another_secret_is_not_quietly_replaced(lab, settings):
    keys.ensure()
    settings.SECRET_KEY = "another"
    with pytest.raises(Refusal, match="secret key has changed"):
        keys.identity_of(keys.ensure())


def test_the_public_page_gives_the_status_checks_a_copy_and_names_no_customer(lab):
    certificate, visitor = lab.approve(lab.submitted()), Client(enforce_csrf_checks=True)
    content, path = documents.certificate_file(certificate), certificate.check_path

    def page(at=path, copy=None):
        text = (visitor.post(at, {"file": SimpleUploadedFile("a.pdf", copy)}) if copy else visitor.get(at)).text
        for secret in (certificate.customer.name, "AG-1", "Absolute pressure", "Confidential", "Pass"):
            assert secret not in text
        return text

    assert "<h2>Valid</h2>" in page()
    assert "exactly the one" in page(copy=content)
    assert "is not the one" in page(copy=content + b" ")
    assert visitor.get(f"{path}seal.pem").text == keys.in_use().signer.pem

    run = amendments.start(lab.manager, certificate, "Confidential reason").run
    replacement = lab.approve(lab.submit(run))
    assert "<h2>Superseded</h2>" in page() and replacement.number in page()
    assert replacement.check_key not in page()
    assert "no longer stands" in page(copy=content)
    withdrawal.withdraw_confirmed(lab.manager, replacement, "Confidential reason")
    assert "<h2>Withdrawn</h2>" in page(replacement.check_path)


def test_the_public_page_says_why_no_copy_can_be_checked_before_the_pdf_is_made(lab, untypeset):
    certificate = lab.approve(lab.submitted())
    assert "PDF yet, so there is nothing to compare" in Client().get(certificate.check_path).text
    documents.certificate_file(certificate)
    page = Client().get(certificate.check_path).text
    assert ("nothing to compare" in page, 'type="file"' in page) == (False, True)


def test_guessing_at_the_public_address_is_slowed(lab, still_clock):
    visitor = Client(REMOTE_ADDR="192.0.2.1")
    answers = [visitor.get(f"/check/{n}/", headers={"X-Forwarded-For": f"192.0.2.{n}"}) for n in range(61)]
    assert [each.status_code for each in answers] == [404] * 60 + [429]
    assert answers[-1]["Retry-After"] == "60"
    assert Client(REMOTE_ADDR="192.0.2.2").get("/check/a/").status_code == 404
