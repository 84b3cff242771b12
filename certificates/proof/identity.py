"""A key with its X.509 certificate: made here, or read from a PKCS#12 file."""

import datetime
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

OWN_KEY_LASTS = datetime.timedelta(days=20 * 365)
MAX_NAME_BYTES = 64
DER = serialization.Encoding.DER
# The extended key usages under which a key may seal. Older document certificates name only e-mail protection.
SEALING_PURPOSES = {
    ExtendedKeyUsageOID.ANY_EXTENDED_KEY_USAGE,
    ExtendedKeyUsageOID.EMAIL_PROTECTION,
    x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36"),  # Document signing, RFC 9336
    x509.ObjectIdentifier("1.2.840.113583.1.1.5"),  # Adobe's Authentic Documents Trust
    x509.ObjectIdentifier("1.3.6.1.4.1.311.10.3.12"),  # Microsoft's document signing
}
PURPOSE_NAMES = {
    ExtendedKeyUsageOID.SERVER_AUTH: "TLS web server authentication",
    ExtendedKeyUsageOID.CLIENT_AUTH: "TLS web client authentication",
    ExtendedKeyUsageOID.CODE_SIGNING: "code signing",
    ExtendedKeyUsageOID.TIME_STAMPING: "time stamping",
    ExtendedKeyUsageOID.OCSP_SIGNING: "OCSP signing",
}


@dataclass(frozen=True)
class Signer:
    """Whom a key's certificate names."""

    certificate: x509.Certificate

    @property
    def name(self) -> str:
        return _name(self.certificate.subject)

    @property
    def issuer(self) -> str:
        return _name(self.certificate.issuer)

    @property
    def fingerprint(self) -> str:
        """Returns the certificate's SHA-256, as PDF readers and OpenSSL give it."""
        return hashlib.sha256(self.certificate.public_bytes(DER)).hexdigest()

    @property
    def pem(self) -> str:
        return self.certificate.public_bytes(serialization.Encoding.PEM).decode()

    @property
    def self_signed(self) -> bool:
        try:
            self.certificate.verify_directly_issued_by(self.certificate)
        except (ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm):
            return False
        return True

    @property
    def may_sign(self) -> bool:
        """Tells whether its key usage allows signing (RFC 5280, 4.2.1.3). One that states none sets no bounds."""
        try:
            usages = [each.value for each in self.certificate.extensions if isinstance(each.value, x509.KeyUsage)]
        except (ValueError, x509.DuplicateExtension, x509.UnsupportedGeneralNameType):
            return False
        return all(usage.digital_signature or usage.content_commitment for usage in usages)

    @property
    def only_for(self) -> str:
        """Names the purposes of a key that `may_sign`, if sealing is not among them (RFC 5280, 4.2.1.12)."""
        stated = [each.value for each in self.certificate.extensions if isinstance(each.value, x509.ExtendedKeyUsage)]
        purposes = [purpose for each in stated for purpose in each]
        if SEALING_PURPOSES.intersection(purposes):
            return ""
        return ", ".join(PURPOSE_NAMES.get(each, each.dotted_string) for each in purposes)

    def valid_at(self, moment: datetime.datetime) -> bool:
        return self.certificate.not_valid_before_utc <= moment <= self.certificate.not_valid_after_utc


@dataclass(frozen=True)
class Identity:
    """`certificates` starts with the key's own, and goes on with those of its issuers."""

    key: Any
    certificates: Sequence[x509.Certificate]

    @property
    def signer(self) -> Signer:
        return Signer(self.certificates[0])

    @property
    def key_bytes(self) -> bytes:
        return bytes(self.key.private_bytes(DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))

    @property
    def pem(self) -> str:
        return "".join(Signer(each).pem for each in self.certificates)

    @classmethod
    def stored(cls, key_bytes: bytes, pem: str) -> "Identity":
        # The key was checked when it was brought in, and checking an RSA key again takes longer than sealing.
        key = serialization.load_der_private_key(key_bytes, None, unsafe_skip_rsa_key_validation=True)
        return cls(key, x509.load_pem_x509_certificates(pem.encode()))


def self_signed(name: str, now: datetime.datetime) -> Identity:
    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common_name(name))])
    unused = ("key_encipherment", "data_encipherment", "key_agreement", "key_cert_sign", "crl_sign")
    flags = dict.fromkeys((*unused, "encipher_only", "decipher_only"), False)
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - datetime.timedelta(days=1))
        .not_valid_after(now + OWN_KEY_LASTS)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.KeyUsage(digital_signature=True, content_commitment=True, **flags), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
    )
    return Identity(key, [certificate])


def common_name(name: str) -> str:
    """Returns as much of the name as a certificate can hold."""
    return name.encode()[:MAX_NAME_BYTES].decode(errors="ignore").strip()


def certificates_in(content: bytes) -> list[x509.Certificate]:
    """Parses X.509 certificates from PEM or DER. Raises ValueError."""
    if b"-----BEGIN" in content:
        return x509.load_pem_x509_certificates(content)
    return [x509.load_der_x509_certificate(content)]


def in_groups(fingerprint: str) -> str:
    """Splits a fingerprint into groups, for reading aloud."""
    return " ".join(fingerprint[at : at + 4] for at in range(0, len(fingerprint), 4)).upper()


def _name(name: x509.Name) -> str:
    oids = (NameOID.COMMON_NAME, NameOID.ORGANIZATION_NAME)
    parts = [str(each.value) for oid in oids for each in name.get_attributes_for_oid(oid)]
    text = ", ".join(dict.fromkeys(parts)) or name.rfc4514_string()
    return "".join(character if character.isprintable() else " " for character in text)
