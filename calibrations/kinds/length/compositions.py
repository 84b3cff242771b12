"""The usual sets of gauge blocks."""

from decimal import Decimal
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


class Composition(NamedTuple):
    """The make-up of a set of blocks. `series` lists lengths, and runs of them as `first:last:step`."""

    label: StrOrPromise
    unit: str
    series: str

    @property
    def nominals(self) -> list[Decimal]:
        found = []
        for each in self.series.split():
            first, last, step = map(Decimal, each.split(":") if ":" in each else (each, each, "1"))
            found += [first + step * count for count in range(int((last - first) / step) + 1)]
        return sorted(found)


THOUSANDTHS, HUNDREDTHS, HALVES = "1.001:1.009:0.001", "1.01:1.49:0.01", "0.5:24.5:0.5"
COARSE = "1.005 1.01:1.09:0.01 1.1:1.9:0.1"

COMPOSITIONS = {
    "mm-122": Composition(
        _("122 blocks, 0.5 to 100 mm"), "mm", f"1.0005 {THOUSANDTHS} {HUNDREDTHS} 1.6:1.9:0.1 {HALVES} 30:100:10 25 75"
    ),
    "mm-112": Composition(
        _("112 blocks, 0.5 to 100 mm"), "mm", f"1.0005 {THOUSANDTHS} {HUNDREDTHS} {HALVES} 25:100:25"
    ),
    "mm-103": Composition(_("103 blocks, 0.5 to 100 mm"), "mm", f"1.005 {HUNDREDTHS} {HALVES} 25:100:25"),
    "mm-87": Composition(_("87 blocks, 0.5 to 100 mm"), "mm", f"{THOUSANDTHS} {HUNDREDTHS} 0.5:9.5:0.5 10:100:10"),
    "mm-47": Composition(_("47 blocks, 1 to 100 mm"), "mm", f"{COARSE} 1:24:1 25:100:25"),
    "mm-32": Composition(_("32 blocks, 1 to 60 mm"), "mm", f"{COARSE} 1:9:1 10 20 30 60"),
    "mm-10": Composition(_("10 blocks for micrometers, 2.5 to 25 mm"), "mm", "2.5:12.9:2.6 15:22.8:2.6 25"),
    "mm-8": Composition(_("8 long blocks, 125 to 500 mm"), "mm", "125:200:25 250 300:500:100"),
    "inch-81": Composition(
        _("81 blocks, 0.05 to 4 in"), "inch", "0.1001:0.1009:0.0001 0.101:0.149:0.001 0.05:0.95:0.05 1:4:1"
    ),
}
