"""`labsys verify`, on small PDFs that hold the published gauge. No database."""

import datetime
import io
import json
import random
import re
from types import SimpleNamespace

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from certificates.proof import enclosures, identity, seal
from certificates.proof.verification import verify
from certificates.rendering import pdf
from labsys import metrology
from labsys.cli import main
from labsys.metrology.recomputation import differences
from tests.support import keys
from tests.support.pdf import seal_by_poppler

WORKSHEET = {
    "procedure": "budget",
    "unit": "g",
    "model": "a + b",
    "inputs": {"a": {"value": 10, "u": 0.03}, "b": {"value": 0.5, "u": 0.04}},
}
AUTHORITY = keys.issued("Example Authority")
OURS = keys.issued("Example Laboratory", AUTHORITY)


def unsealed(signer=OURS, spoil=lambda result: None, adjusted=False):
    result, as_found = (metrology.evaluate(WORKSHEET).model_dump(mode="json") for _ in range(2))
    spoil(as_found if adjusted else result)
    figures = SimpleNamespace(
        worksheet=WORKSHEET, result=result, as_found_worksheet=WORKSHEET, as_found_result=adjusted and as_found
    )
    manifest = {"number": "T-1", "seal": [identity.Signer(each).fingerprint for each in signer.certificates]}
    return pdf.render("<p>A certificate</p>", enclosures.pack(manifest, figures, b"<dcc/>"))


@pytest.fixture(scope="module")
def sealed():
    return seal.apply(unsealed(), OURS)


@pytest.fixture
def command(tmp_path, capsys):
    def run(content, *arguments, trust=None):
        (tmp_path / "a.pdf").write_bytes(content)
        if trust:
            (tmp_path / "trust.pem").write_text(trust.signer.pem)
            arguments += ("--trust", str(tmp_path / "trust.pem"))
        status = main(["verify", *arguments, str(tmp_path / "a.pdf")])
        return status, "".join(capsys.readouterr())

    return run


def test_it_names_the_signer_and_says_whether_they_are_trusted(sealed, command):
    status, text = command(sealed)
    assert status == 0
    assert "Example Laboratory (issued by Example Authority)" in text
    assert OURS.signer.fingerprint in text and "not trusted" in text
    for trust in (OURS, AUTHORITY):
        status, text = command(sealed, "--json", trust=trust)
        assert (status, json.loads(text)["seal"]["trusted"]) == (0, True)
    for namesake in (keys.issued("Example Authority"), keys.issued("Example Laboratory", AUTHORITY)):
        status, text = command(sealed, trust=namesake)
        assert status == 1 and "NOT TRUSTED" in text


def test_rsa_and_self_signed_keys_seal_as_well():
    big = keys.issued("Big", AUTHORITY, key=rsa.generate_private_key(65537, 2048))
    for signer in (big, identity.self_signed("Laboratoř " + "ž" * 60, keys.NOW)):
        content = seal.apply(unsealed(signer), signer)
        assert verify(content).holds
        assert "Signature is Valid" in seal_by_poppler(content)


def test_any_flipped_byte_fails_also_within_the_seal_itself(sealed):
    gap = re.search(rb"/Contents <(30[0-9A-F]*?)0{40,}>", sealed)
    rng = random.Random(7)
    places = [0, len(sealed) - 1, gap.end() - 2, *rng.sample(range(len(sealed)), 25)]
    places += [*range(gap.start(1), gap.start(1) + 110, 5), *rng.sample(range(*gap.span(1)), 40)]
    for at in places:
        assert not verify(sealed[:at] + bytes([sealed[at] ^ 1]) + sealed[at + 1 :]).holds, at


def test_added_or_missing_bytes_and_an_incremental_edit_fail(sealed, command):
    writer, edited = IncrementalPdfFileWriter(io.BytesIO(sealed)), io.BytesIO()
    writer.root["/Lang"] = generic.TextStringObject("cs")
    writer.update_root()
    writer.write(edited)
    assert edited.getvalue().startswith(sealed)
    for content in (sealed + b"\n", sealed + b"% note\n", sealed[:-1], sealed[:2000], edited.getvalue(), unsealed()):
        status, text = command(content)
        assert status == 1 and "BROKEN" in text


@pytest.mark.parametrize("adjusted", [False, True])
def test_a_sealed_result_that_the_engine_does_not_give_fails(command, adjusted):
    spoiled = unsealed(spoil=lambda result: result["points"][0]["reported"].update(U="0.09"), adjusted=adjusted)
    status, text = command(seal.apply(spoiled, OURS))
    assert status == 1
    assert 'points.0.reported.U: the file has "0.09", and the engine gives "0.10"' in text


def test_a_sealed_pdf_that_is_no_certificate_fails(command):
    status, text = command(seal.apply(pdf.render("<p>A letter</p>"), OURS))
    assert status == 1 and "does not hold a certificate's worksheet" in text


def test_a_key_counts_as_of_the_day_of_sealing(monkeypatch):
    old = keys.issued("Old", keys.issued("Old Authority", days=(-900, -300)), days=(-800, -400))
    assert "not valid at the time" in verify(seal.apply(unsealed(old), old)).seal_fault

    class Then(datetime.datetime):
        @classmethod
        def now(cls, tz=None):
            return keys.NOW - datetime.timedelta(days=500)

    with monkeypatch.context() as patch:
        patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Then)
        content = seal.apply(unsealed(old), old)
    found = verify(content, old.certificates[1:])
    assert found.holds and found.seal.trusted


def test_what_is_no_pdf_is_bad_input(command):
    status, text = command(b"hello")
    assert status == 2 and text.endswith("is not a PDF.\n")


def test_a_later_engine_may_add_fields_and_differ_in_the_last_bits_only():
    stated = {"value": 1.0, "error": 1e-17, "reported": {"U": "0.10"}, "findings": ["old words"]}
    later = {"value": 1.0 + 1e-13, "error": -1e-17, "reported": {"U": "0.10"}, "findings": [], "more": 1}
    assert list(differences(stated, later, "")) == []
    assert len(list(differences(stated, {**later, "value": 1.00001, "reported": {"U": "0.1"}}, ""))) == 2
