"""What lies just at each limit, and just over it."""

import io
import struct
import zipfile
import zlib
from functools import cache
from itertools import pairwise

from tests.metrology.worksheets import published
from tests.tabular.saving import xlsx

MB = 2**20
OVER = 100 * MB + 1


def model(formula, inputs=1, **more):
    named = {f"x{n}": {"value": 1, "u": 0.001} for n in range(inputs)}
    return {"procedure": "budget", "unit": "1", "model": formula, "inputs": named, **more}


def points(count):
    return model("x0", readings=rows(count))


def trials(count):
    return published(monte_carlo={"trials": count, "point": 0})


def rows(count):
    return [{"nominal": n} for n in range(count)]


SINES = "x0" + "+sin(x0)" * 249
NAMES = [f"x{n}" for n in range(200)]
MAX_LENGTH = "x0" + "+x0" * 666
WORKSHEETS_AT = {
    "points": points(2000),
    "characters": model(MAX_LENGTH),
    "inputs": model("+".join(f"x{n}" for n in range(200)), 200),
    "trials": trials(10_000_000),
}
WORKSHEETS_OVER = {
    "points": (points(2001), "at most 2000 "),
    "a gauge's points": (published(readings=published()["readings"][:1] * 2001), "at most 2000 "),
    "characters": (model(f"-{MAX_LENGTH}"), "at most 2000 "),
    "inputs": (model("x0", 201), "at most 200 "),
    "trials": (trials(10_000_001), "10000000"),
}
# Each is within all the limits above, and small.
TOO_COSTLY = {
    "a formula's trials": (model(SINES, readings=rows(400), monte_carlo={"trials": 10**7}), "limit is 100 billion"),
    "coverage": (model(SINES, readings=rows(400), coverage={"method": "monte-carlo"}), "limit is 100 billion"),
    "correlated draws": (
        model(
            "+".join(NAMES),
            200,
            readings=rows(24),
            correlations=[[*pair, 0.1] for pair in pairwise(NAMES)],
            monte_carlo={"trials": 10**6},
        ),
        "limit is 100 billion",
    ),
    "second-order terms": (
        model(
            "*".join(NAMES) + "*x0" * 300,
            readings=rows(250),
            second_order=True,
            standards=[{"role": name, "uncertainty": 0.1, "drift": 0.1, "mpe": 0.1} for name in NAMES[:50]],
        )
        | {"inputs": {name: {"value": 1, "standard": name if name in NAMES[:50] else None} for name in NAMES}},
        "limit is 100 billion",
    ),
    "readings that all rows share": (
        {
            **model("x0", readings=rows(2000), standards=[{"role": "r", "uncertainty": 0.1}]),
            "inputs": {"x0": {"readings": [1, 2] * 50_000, "standard": "r"}},
        },
        "limit is 100 billion",
    ),
    "a gauge's draws": (
        published(readings=published()["readings"] * 100, monte_carlo={"trials": 10**7}),
        "limit of 5000000000 random draws",
    ),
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


@cache
def picture(width, height):
    """A black PNG, which packs to almost nothing."""

    def chunk(content):
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    head = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    pixels = b"IDAT" + zlib.compress(bytes((1 + 3 * width) * height), 1)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, (head, pixels, b"IEND")))
