"""The files inside a certificate's PDF. Their names are fixed: certificates outlive releases."""

import io
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

MANIFEST = "certificate.json"
DCC = "dcc.xml"
# By stage, in the order of the work.
FIGURES = {
    "as found": ("as-found-worksheet.json", "as-found-result.json"),
    "final": ("worksheet.json", "result.json"),
}


@dataclass(frozen=True)
class Enclosure:
    """`relationship` is to the printed pages, in the words of PDF/A-3."""

    name: str
    content: bytes
    description: str
    relationship: str


def pack(manifest: Mapping[str, Any], figures: Any, dcc: bytes) -> list[Enclosure]:
    """Builds the files that a PDF encloses. `figures` is an evaluation."""
    files = [
        Enclosure(MANIFEST, _json(manifest), "The certificate's number and its entry in the register", "Supplement"),
        Enclosure(DCC, dcc, "Digital Calibration Certificate", "Alternative"),
    ]
    stages = ((figures.as_found_worksheet, figures.as_found_result), (figures.worksheet, figures.result))
    for (stage, names), (worksheet, result) in zip(FIGURES.items(), stages, strict=True):
        if result:
            files.append(Enclosure(names[0], _json(worksheet), f"What the results ({stage}) come from", "Source"))
            files.append(Enclosure(names[1], _json(result), f"The results ({stage}), with their budgets", "Data"))
    return sorted(files, key=lambda each: each.name)  # As a PDF's tree of names must be.


def unpack(pdf: bytes) -> dict[str, bytes]:
    from pyhanko.pdf_utils.reader import PdfFileReader

    root: Any = PdfFileReader(io.BytesIO(pdf)).root
    if "/Names" not in root or "/EmbeddedFiles" not in root["/Names"]:
        return {}
    return dict(_files(root["/Names"]["/EmbeddedFiles"]["/Names"]))


def _files(names: Any) -> Iterator[tuple[str, bytes]]:
    for at in range(0, len(names), 2):
        yield str(names[at]), names[at + 1].get_object()["/EF"]["/F"].data


def _json(document: Any) -> bytes:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode()
