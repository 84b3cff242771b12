"""The results that each version of the engine gave. As a program, it pins those of the installed one.

python -m tests.support.pinned [FURTHER_WORKSHEET.json ...]
"""

import json
import lzma
import sys
from pathlib import Path

from labsys import metrology

FOLDER = Path(__file__).parents[1] / "metrology" / "pinned"
CURRENT = FOLDER / f"{metrology.ENGINE_VERSION}.json.xz"


def versions():
    return sorted(FOLDER.glob("*.json.xz"))


def read(path):
    """Pairs of a worksheet and its result."""
    return json.loads(lzma.decompress(path.read_bytes()))


def evaluated(worksheets):
    for worksheet in worksheets:
        try:
            yield worksheet, metrology.evaluate(worksheet).model_dump(mode="json")
        except metrology.WorksheetError:
            continue


if __name__ == "__main__":
    if CURRENT.exists():
        sys.exit(f"{CURRENT.name} is pinned already. Raise ENGINE_VERSION.")
    earlier = [worksheet for path in versions() for worksheet, _result in read(path)]
    further = [json.loads(Path(name).read_text()) for name in sys.argv[1:]]
    worksheets = {json.dumps(each): each for each in (*earlier, *further)}.values()
    CURRENT.write_bytes(lzma.compress(json.dumps(list(evaluated(worksheets))).encode()))
