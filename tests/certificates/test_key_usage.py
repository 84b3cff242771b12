"""Which keys a seal is trusted from, and what the sealed file lists. No database."""

import io

import pytest
from pyhanko.pdf_utils.reader import PdfFileReader

from certificates.proof import identity, seal
from certificates.proof.enclosures import Enclosure
from certificates.rendering import pdf
from labsys.cli import main
from tests.support import keys

AUTHORITY = keys.issued("Example Authority")


@pytest.fixture(scope="module")
def unsealed():
    return pdf.render("<p>A page</p>", [Enclosure(name, name.encode(), "", "Data") for name in ("a.txt", "b.txt")])


@pytest.mark.parametrize(
    ("made", "misuse"),
    [
        ({}, ""),
        ({"purposes": ["1.3.6.1.5.5.7.3.36"]}, ""),
        ({"purposes": ["2.5.29.37.0"]}, ""),
        ({"purposes": [*keys.WEB_SERVER, "1.3.6.1.5.5.7.3.4"]}, ""),
        ({"purposes": keys.WEB_SERVER[:1]}, "only for TLS web server authentication,"),
        ({"purposes": ["1.3.6.1.5.5.7.3.3", "1.2.3.4"]}, "only for code signing, 1.2.3.4,"),
        ({"signs": False}, "does not allow its key to sign"),
    ],
)
def test_only_a_key_for_documents_is_trusted_by_itself_or_by_its_authority(unsealed, made, misuse):
    key = keys.issued("A", AUTHORITY, **made)
    sealed = seal.apply(unsealed, key)
    for trusted in key.certificates:
        found = seal.check(sealed, [trusted])
        assert (found.trusted, bool(found.misuse), misuse in found.misuse) == (not misuse, bool(misuse), True)


def test_our_own_key_is_trusted(unsealed):
    own = identity.self_signed("Laboratory", keys.NOW)
    assert seal.check(seal.apply(unsealed, own), own.certificates).trusted


def test_the_command_names_the_cause(unsealed, tmp_path, capsys):
    (tmp_path / "a.pdf").write_bytes(seal.apply(unsealed, keys.issued("A", AUTHORITY, purposes=keys.WEB_SERVER)))
    (tmp_path / "trust.pem").write_text(AUTHORITY.pem)
    assert main(["verify", "--trust", str(tmp_path / "trust.pem"), str(tmp_path / "a.pdf")]) == 1
    assert "NOT TRUSTED: the signer's key is only for TLS web server" in capsys.readouterr().out


def test_each_attachment_is_an_associated_file_once(unsealed):
    files = PdfFileReader(io.BytesIO(unsealed)).root["/AF"]
    assert [each.get_object()["/UF"] for each in files] == ["a.txt", "b.txt"]
