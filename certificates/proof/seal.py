"""Seals a PDF (PAdES B-B), and checks that not one byte of it has changed since."""

import datetime
import io
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from asn1crypto import cms, keys
from asn1crypto.x509 import Certificate as Asn1Certificate
from cryptography import x509
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers, validation
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

from certificates.proof.identity import DER, Identity, Signer

DIGEST = "sha256"
# pyHanko warns, with a traceback, of each signer whom it cannot trace. We say so in our own words.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)


class Broken(Exception):
    """Says why the seal does not hold."""


@dataclass(frozen=True)
class Seal:
    """`sealed_at` is by the laboratory's own clock. `chain` is the fingerprints of all the certificates in it.

    `misuse` says why its key was not made for sealing. Such a seal is intact, and never trusted.
    """

    signer: Signer
    sealed_at: datetime.datetime
    trusted: bool
    chain: set[str]
    misuse: str = ""


class _Archival(IncrementalPdfFileWriter):
    """For an elliptic-curve key pyHanko would declare PDF 2.0, and PDF/A-3 is built on 1.7. PAdES allows both."""

    def ensure_output_version(self, version: tuple[int, int]) -> None:
        super().ensure_output_version(min(version, (1, 7)))


def apply(pdf: bytes, identity: Identity) -> bytes:
    own, *issuers = map(_converted, identity.certificates)
    key = keys.PrivateKeyInfo.load(identity.key_bytes)
    signer = signers.SimpleSigner(own, key, SimpleCertificateStore.from_certs(issuers))
    details = signers.PdfSignatureMetadata(
        field_name="Seal",
        md_algorithm=DIGEST,
        subfilter=fields.SigSeedSubFilter.PADES,
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    return bytes(signers.sign_pdf(_Archival(io.BytesIO(pdf)), details, signer).getvalue())


def check(pdf: bytes, trusted: Sequence[x509.Certificate] = ()) -> Seal:
    """Verifies the seal. Trust is judged as of the time of sealing, so a key that has since expired still counts."""
    try:
        return _check(pdf, trusted)
    except Broken:
        raise
    except Exception as error:  # A damaged file fails anywhere in the parsers, with any kind of error.
        raise Broken("the file or its seal is damaged") from error


def _check(pdf: bytes, trusted: Sequence[x509.Certificate]) -> Seal:
    signatures = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
    if not signatures:
        raise Broken("the file has no seal")
    signature = signatures[0]
    start, gap_start, gap_end, rest = map(int, signature.byte_range)
    if start != 0 or gap_end + rest != len(pdf):
        raise Broken("the file was added to or cut after it was sealed")
    sealed_at = signature.self_reported_timestamp
    assert sealed_at is not None
    context = ValidationContext([_converted(each) for each in trusted], moment=sealed_at, allow_fetching=False)
    # pyHanko would demand non-repudiation, and let any extended key usage through. `_misuse` judges both.
    any_usage = KeyUsageConstraints(key_usage=set())
    status = validation.validate_pdf_signature(signature, context, key_usage_settings=any_usage, skip_diff=True)
    if not (status.intact and status.valid and status.coverage == validation.SignatureCoverageLevel.ENTIRE_FILE):
        raise Broken("the file was changed after it was sealed")
    if not _is_plain(pdf[gap_start:gap_end], signature):
        raise Broken("the seal itself was changed")
    signer = Signer(x509.load_der_x509_certificate(signature.signer_cert.dump()))
    if not signer.valid_at(sealed_at):
        raise Broken("the key was not valid at the time of sealing")
    chain = {each.sha256.hex() for each in (signature.signer_cert, *signature.other_embedded_certs)}
    misuse = _misuse(signer)
    return Seal(signer, sealed_at, not misuse and (signer.certificate in trusted or status.trusted), chain, misuse)


def _misuse(signer: Signer) -> str:
    if not signer.may_sign:
        return "the signer's certificate does not allow its key to sign"
    return signer.only_for and f"the signer's key is only for {signer.only_for}, and not for signing documents"


def _is_plain(gap: bytes, signature: Any) -> bool:
    """Tells whether the signature's own place, which it cannot cover, holds just what sealing put there."""
    own, info = signature.signer_cert, signature.signer_info
    digest = {"algorithm": DIGEST}
    mechanism = {"algorithm": f"{DIGEST}_{'ecdsa' if own.public_key.algorithm == 'ec' else 'rsa'}"}
    signer = {
        "version": "v1",
        "sid": {"issuer_and_serial_number": {"issuer": own.issuer, "serial_number": own.serial_number}},
        "digest_algorithm": digest,
        "signed_attrs": info["signed_attrs"],
        "signature_algorithm": mechanism,
        "signature": info["signature"].native,
    }
    content = {
        "version": "v1",
        "digest_algorithms": [digest],
        "encap_content_info": {"content_type": "data"},
        "certificates": [own, *signature.other_embedded_certs],
        "signer_infos": [signer],
    }
    expected = cms.ContentInfo({"content_type": "signed_data", "content": content}).dump().hex().upper()
    return gap == f"<{expected.ljust(len(gap) - 2, '0')}>".encode()


def _converted(certificate: x509.Certificate) -> Any:
    return Asn1Certificate.load(certificate.public_bytes(DER))
