"""Checks a certificate's PDF by itself: its seal, and its results against the worksheets inside it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from cryptography import x509

from certificates.proof import enclosures, seal
from labsys.metrology.corrections import Correction
from labsys.metrology.recomputation import recompute


@dataclass
class Verification:
    """`results` is how many were recomputed. Nothing in a file is used unless its seal holds."""

    seal: "seal.Seal | None" = None
    seal_fault: str = ""
    manifest: dict[str, Any] = field(default_factory=dict)
    results: int = 0
    differences: list[str] = field(default_factory=list)
    # Later corrections of the engine that the differences come from, and how many differences none of them covers.
    corrections: list[Correction] = field(default_factory=list)
    unexplained: int = 0

    @property
    def holds(self) -> bool:
        """Tells whether the seal is intact, and every value, uncertainty and verdict is what the engine gives."""
        minor = self.corrected and all(each.minor for each in self.corrections)
        return self.seal is not None and (minor or not self.differences)

    @property
    def corrected(self) -> bool:
        """Tells whether the file is as it was issued, and differs only by what the engine has corrected since."""
        return bool(self.seal and self.corrections and not self.unexplained)


def verify(pdf: bytes, trusted: Sequence[x509.Certificate] = ()) -> Verification:
    try:
        found = Verification(seal.check(pdf, trusted))
    except seal.Broken as fault:
        return Verification(seal_fault=str(fault))
    try:
        files = enclosures.unpack(pdf)
        manifest = dict(json.loads(files[enclosures.MANIFEST]))
        stages = {
            stage: [json.loads(files[name]) for name in names]
            for stage, names in enclosures.FIGURES.items()
            if stage == "final" or set(names) & set(files)
        }
        chain, found.results = set(manifest["seal"]), sum(len(result["points"]) for _, result in stages.values())
    except Exception:  # Whoever sealed it may have put anything inside.
        found.differences.append("the file does not hold a certificate's worksheet and result")
        return found
    if found.seal and found.seal.chain != chain:
        return Verification(seal_fault="the seal's certificates are not those that the file was made for")
    found.manifest = manifest
    for stage, (worksheet, stated) in stages.items():
        again = recompute(worksheet, stated)
        found.differences += [f"{stage}.{each.path}: {each.words}" for each in again.differences]
        found.unexplained += len(again.unexplained)
        found.corrections += [each for each in again.corrections if each not in found.corrections]
    return found
