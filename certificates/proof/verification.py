"""Checks a certificate's PDF by itself: its seal, and its results against the worksheets inside it."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from cryptography import x509

from certificates.proof import enclosures, seal
from labsys import metrology

# Another processor or a later numpy may differ in the last bits. Printed figures must agree exactly.
RELATIVE_TOLERANCE = 1e-7
# Not results: prose that a later engine may word anew, and degrees of freedom, which tell only through k.
NOT_COMPARED = {"engine_version", "findings", "note", "label", "dof"}


@dataclass
class Verification:
    """`results` is how many were recomputed. Nothing in a file is used unless its seal holds."""

    seal: "seal.Seal | None" = None
    seal_fault: str = ""
    manifest: dict[str, Any] = field(default_factory=dict)
    results: int = 0
    differences: list[str] = field(default_factory=list)

    @property
    def holds(self) -> bool:
        return self.seal is not None and not self.differences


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
        try:
            computed = metrology.evaluate(worksheet).model_dump(mode="json")
        except metrology.WorksheetError as error:
            found.differences.append(f"{stage}: the engine refuses the worksheet: {error}")
        else:
            found.differences += differences(stated, computed, stage)
    return found


def differences(stated: Any, computed: Any, path: str, scale: float = 0) -> Iterator[str]:
    """What a later engine adds to a result is no difference. `scale` is the size of the figures around this one."""
    if isinstance(stated, dict) and isinstance(computed, dict):
        scale = max((abs(value) for name, value in computed.items() if _is_figure(name, value)), default=scale)
        for name in [name for name in stated if name not in NOT_COMPARED]:
            yield from differences(stated[name], computed.get(name), f"{path}.{name}", scale)
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        for index, pair in enumerate(zip(stated, computed, strict=True)):
            yield from differences(pair[0], pair[1], f"{path}.{index}", scale)
    elif stated != computed and not _close(stated, computed, scale):
        yield f"{path}: the file has {_brief(stated)}, and the engine gives {_brief(computed)}"


def _is_figure(name: str, value: Any) -> bool:
    return isinstance(value, float) and name not in NOT_COMPARED


def _close(stated: Any, computed: Any, scale: float) -> bool:
    floats = isinstance(stated, float) and isinstance(computed, float)
    return floats and math.isclose(stated, computed, rel_tol=RELATIVE_TOLERANCE, abs_tol=1e-12 * scale)


def _brief(value: Any) -> str:
    return f"{len(value)} entries" if isinstance(value, list | dict) else json.dumps(value)[:60]
