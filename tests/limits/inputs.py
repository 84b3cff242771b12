"""What lies just at each limit, and just over it."""

import io
import zipfile
from functools import cache

from tests.metrology.worksheets import published
from tests.tabular.saving import xlsx

MB = 2**20
OVER = 100 * MB + 1


def model(formula, inputs=1, **more):
    named = {f"x{n}": {"value": 1, "u": 0.001} for n in range(inputs)}
    return {"procedure": "budget", "unit": "1", "model": formula, "inputs": named, **more}


def points(count):
    return model("x0", readings=[{"nominal": n} for n in range(count)])


def trials(count):
    return published(monte_carlo={"trials": count, "point": 0})


LONGEST = "x0" + "+x0" * 666
WORKSHEETS_AT = {
    "points": points(2000),
    "characters": model(LONGEST),
    "inputs": model("+".join(f"x{n}" for n in range(200)), 200),
    "trials": trials(10_000_000),
}
WORKSHEETS_OVER = {
    "points": (points(2001), "at most 2000 "),
    "a gauge's points": (published(readings=published()["readings"][:1] * 2001), "at most 2000 "),
    "characters": (model(f"-{LONGEST}"), "at most 2000 "),
    "inputs": (model("x0", 201), "at most 200 "),
    "trials": (trials(10_000_001), "10000000"),
}


def logger_file(rows, channels):
    headings, values = "".join(f";T{n + 1} (°C)" for n in range(channels)), ";20,5" * channels
    return (f"Time (s){headings}\n" + "".join(f"{n}{values}\n" for n in range(rows))).encode()


@cache
def packed_workbook():
    saved = io.BytesIO(xlsx(Sheet=[["a"]]))
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("padding", bytes(100 * MB))
    return saved.getvalue()
