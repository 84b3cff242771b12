"""The laboratory's key: its own from a PKCS#12 file, or else one that labsys makes."""

import datetime

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.db import transaction
from django.utils import timezone
from django.utils.formats import localize
from django.utils.translation import gettext as _

from certificates.proof import identity
from certificates.proof.identity import Identity, Signer
from certificates.proof.models import SealKey
from labsys.core.db.locks import advisory_lock
from labsys.core.errors import Invalid, Refusal
from labsys.core.models import Laboratory, User
from labsys.core.rights import Right, require

MAX_BYTES = 1024 * 1024
LEAST_RSA_BITS = 2048
CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
WARN_AHEAD = datetime.timedelta(days=30)
UNNAMED = "labsys"


def in_use() -> SealKey | None:
    return SealKey.objects.filter(retired_at=None).order_by("-pk").first()


def ensure() -> SealKey:
    """Returns the key in use. One that labsys made is made anew once it has expired or bears the wrong name."""
    if (key := in_use()) and not _outdated(key):
        return key
    with transaction.atomic():
        advisory_lock("seal key")
        key = in_use()
        return key if key and not _outdated(key) else _adopt(None, _self_signed(), made_here=True)


def identity_of(key: SealKey) -> Identity:
    if trouble := obstacle(key):
        raise Refusal("seal-key", trouble)
    return Identity.stored(key.private_key, key.certificates)


def obstacle(key: SealKey) -> str:
    """Says why nothing can be sealed with it."""
    if key.private_key is None:
        return _("The sealing key cannot be read, since the installation's secret key has changed. Replace it.")
    if not key.made_here and not key.signer.valid_at(timezone.now()):
        return _("The sealing key expired on %(day)s. Replace it.") % {"day": _last_day(key.signer.certificate)}
    if misuse := _misuse(key.signer):
        return _("The sealing key must be replaced. %(why)s") % {"why": misuse}
    return ""


def warning(key: SealKey) -> str:
    if key.made_here or key.signer.valid_at(timezone.now() + WARN_AHEAD):
        return obstacle(key)
    return obstacle(key) or _("The sealing key expires on %(day)s.") % {"day": _last_day(key.signer.certificate)}


def make(actor: User) -> SealKey:
    require(actor, Right.CONFIGURE)
    return _adopt(actor, _self_signed(), made_here=True)


def upload(actor: User, content: bytes, password: str) -> SealKey:
    require(actor, Right.CONFIGURE)
    if len(content) > MAX_BYTES:
        raise Invalid.at("file", _("The file is over the limit of 1 MB for a key."))
    if content[:1] != b"\x30":
        raise Invalid.at("file", _("This is not a PKCS#12 file. Its name usually ends in .p12 or .pfx."))
    try:
        key, own, others = pkcs12.load_key_and_certificates(content, password.encode() or None)
    except (ValueError, UnsupportedAlgorithm):
        raise Invalid.at("password", _("The password is wrong, or the file is not PKCS#12.")) from None
    if key is None or own is None:
        raise Invalid.at("file", _("The file must hold a private key and its certificate. Export it with the key."))
    brought = Identity(key, list(dict.fromkeys([own, *others])))
    if trouble := _unfit(brought):
        raise Invalid.at("file", trouble)
    return _adopt(actor, brought, made_here=False)


def _unfit(brought: Identity) -> str:
    key, own = brought.key, brought.signer.certificate
    strong_rsa = isinstance(key, rsa.RSAPrivateKey) and key.key_size >= LEAST_RSA_BITS
    if not (strong_rsa or (isinstance(key, ec.EllipticCurvePrivateKey) and isinstance(key.curve, CURVES))):
        return _("Use an RSA key of 2048 bits or more, or an elliptic-curve key on P-256, P-384 or P-521.")
    if own.public_key() != key.public_key():
        return _("The certificate in the file belongs to another key.")
    if not brought.signer.valid_at(timezone.now()):
        first = localize(timezone.localdate(own.not_valid_before_utc))
        return _("Its certificate is valid only from %(first)s to %(last)s.") % {"first": first, "last": _last_day(own)}
    return _misuse(brought.signer)


def _misuse(signer: Signer) -> str:
    if not signer.may_sign:
        return _("Its certificate does not allow the key to sign.")
    if signer.only_for:
        message = _("Its certificate allows the key only for %(purposes)s. A seal needs one for signing documents.")
        return message % {"purposes": signer.only_for}
    return ""


def _last_day(certificate: x509.Certificate) -> str:
    return str(localize(timezone.localdate(certificate.not_valid_after_utc)))


def _own_name() -> str:
    return identity.common_name(" ".join(Laboratory.current().name.split())) or UNNAMED


def _self_signed() -> Identity:
    return identity.self_signed(_own_name(), timezone.now())


def _outdated(key: SealKey) -> bool:
    if not key.made_here:
        return False
    named = key.signer.certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)[0].value
    return named != _own_name() or not key.signer.valid_at(timezone.now())


@transaction.atomic
def _adopt(actor: User | None, new: Identity, *, made_here: bool) -> SealKey:
    advisory_lock("seal key")
    SealKey.objects.filter(retired_at=None).update(retired_at=timezone.now(), private_key=None)
    return SealKey.objects.create(certificates=new.pem, private_key=new.key_bytes, made_here=made_here, added_by=actor)
