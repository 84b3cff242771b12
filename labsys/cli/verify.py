"""`labsys verify`: a certificate's seal and its results. It needs no database and no network."""

import argparse
import json
from collections.abc import Iterator
from typing import Any

from certificates.proof import identity, packing
from certificates.proof.verification import Verification, verify
from labsys.cli import BadInput, streams
from labsys.metrology import ENGINE_VERSION

MAX_BYTES = 100 * 1024 * 1024
DIFFERENCES_SHOWN = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--trust",
        metavar="FILE",
        action="append",
        default=[],
        help="the certificate (PEM or DER) of a key or an authority that you trust; any other signer then fails",
    )
    parser.add_argument("--json", action="store_true", help="print the outcome as JSON")
    parser.add_argument("file", metavar="FILE.pdf")


def run(options: argparse.Namespace) -> int:
    trusted = [each for name in options.trust for each in _trusted_in(name)]
    pdf = _read(options.file)
    if b"%PDF-" not in pdf[:1024] and b"%%EOF" not in pdf[-1024:]:
        raise BadInput(f"{options.file} is not a PDF.")
    if packing.unpacks_to_more_than(pdf, MAX_BYTES):
        raise BadInput(f"Unpacked, {options.file} is over the limit of 100 MB.")
    found = verify(pdf, trusted)
    passed = found.holds and bool(not trusted or (found.seal and found.seal.trusted))
    if options.json:
        print(json.dumps(_as_data(found, passed), indent=2))
    else:
        streams.show([*_report(found, asked=bool(trusted)), "", _conclusion(found, passed)])
    return 0 if passed else 1


def _conclusion(found: Verification, passed: bool) -> str:
    if passed:
        return (
            "Verified, but for a detail that changes no value, uncertainty or verdict."
            if found.corrected
            else "Verified."
        )
    if found.corrected and not found.holds:
        return "NOT VERIFIED: the seal is intact, but the engine has since corrected a result. Ask the laboratory."
    return "NOT VERIFIED."


def _read(name: str) -> bytes:
    content = streams.read(name, MAX_BYTES)
    if len(content) > MAX_BYTES:
        raise BadInput(f"{name} is over the limit of 100 MB.")
    return content


def _trusted_in(name: str) -> list[Any]:
    try:
        return identity.certificates_in(_read(name))
    except ValueError:
        raise BadInput(f"--trust: {name} holds no certificate in PEM or DER.") from None


def _report(found: Verification, asked: bool) -> Iterator[str]:
    if found.seal is None:
        yield f"Seal:         BROKEN: {found.seal_fault}"
        return
    signer, manifest = found.seal.signer, found.manifest
    if manifest:
        specimen = ", a specimen" if manifest.get("specimen") else ""
        yield f"Certificate:  {manifest.get('number')} of {manifest.get('issued_on')}{specimen}"
    yield "Seal:         intact over the whole file"
    yield f"Sealed at:    {found.seal.sealed_at:%Y-%m-%d %H:%M %z}, by the signer's own clock"
    yield f"Signer:       {signer.name} ({'self-signed' if signer.self_signed else f'issued by {signer.issuer}'})"
    yield f"Fingerprint:  {signer.fingerprint} (SHA-256)"
    if found.seal.trusted:
        yield "Trust:        trusted"
    elif found.seal.misuse:
        yield f"Trust:        NOT TRUSTED: {found.seal.misuse}"
    elif asked:
        yield "Trust:        NOT TRUSTED: the signer is none of those in --trust, and was issued by none of them"
    else:
        yield "Trust:        not trusted: anyone can make a key in any name. Give the laboratory's with --trust FILE"
    if not found.differences:
        yield f"Results:      all {found.results} recomputed by engine {ENGINE_VERSION}, and the same"
    else:
        yield f"Results:      DIFFER (made by engine {manifest.get('engine_version', '?')}; this is {ENGINE_VERSION})"
        yield from (f"              {each}" for each in found.differences[:DIFFERENCES_SHOWN])
        if (more := len(found.differences) - DIFFERENCES_SHOWN) > 0:
            yield f"              and {more} more"
        yield from (
            f"Correction:   engine {each.version}, {each.code}: {each.description}" for each in found.corrections
        )
        if found.corrections and found.unexplained:
            yield f"              No correction explains {found.unexplained} of the differences."
    if manifest.get("check_url"):
        yield f"Status:       whether it was since replaced or withdrawn shows at {manifest['check_url']}"


def _as_data(found: Verification, passed: bool) -> dict[str, Any]:
    seal = found.seal
    return {
        "verified": passed,
        "certificate": found.manifest or None,
        "seal_fault": found.seal_fault or None,
        "seal": seal
        and {
            "signer": seal.signer.name,
            "issuer": seal.signer.issuer,
            "self_signed": seal.signer.self_signed,
            "fingerprint": seal.signer.fingerprint,
            "sealed_at": seal.sealed_at.isoformat(),
            "trusted": seal.trusted,
            "misuse": seal.misuse or None,
        },
        "results": found.results,
        "differences": found.differences,
        "corrections": [
            {"code": each.code, "engine_version": each.version, "description": each.description}
            for each in found.corrections
        ],
        "explained_by_corrections": found.corrected,
    }
