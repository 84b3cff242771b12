"""A made-up certification authority, and the keys that it issues."""

import datetime
from ipaddress import ip_address

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from certificates.proof.identity import Identity

NOW = datetime.datetime.now(datetime.UTC)
WEB_SERVER = ("1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2")


def issued(name, by=None, *, key=None, days=(-1, 365), signs=True, address="127.0.0.1", purposes=()):
    """Without `by`, an authority."""
    key = key or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    first, last = (NOW + datetime.timedelta(days=each) for each in days)
    issuer = by.certificates[0].subject if by else subject
    usage = x509.KeyUsage(signs, False, not signs, False, False, by is None, by is None, False, False)
    builder = (
        x509.CertificateBuilder(issuer, subject, key.public_key(), x509.random_serial_number(), first, last)
        .add_extension(x509.BasicConstraints(ca=by is None, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address(address))]), critical=False)
    )
    if purposes:
        builder = builder.add_extension(x509.ExtendedKeyUsage(map(x509.ObjectIdentifier, purposes)), critical=False)
    certificate = builder.sign(by.key if by else key, hashes.SHA256())
    return Identity(key, [certificate, *(by.certificates if by else [])])


def as_pkcs12(identity, password="secret", *, with_key=True):
    own, *issuers = identity.certificates
    lock = serialization.BestAvailableEncryption(password.encode()) if password else serialization.NoEncryption()
    return pkcs12.serialize_key_and_certificates(b"key", identity.key if with_key else None, own, issuers, lock)
