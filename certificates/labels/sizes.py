"""The rolls and sheets that labels are printed on. Lengths are in millimetres."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from labsys.core.wording import number

PAPERS = {"A4": (210, 297), "Letter": (215.9, 279.4)}


@dataclass(frozen=True)
class Size:
    """On a roll each label is a page. A sheet's labels are centred on its `paper`, with a `gap` between columns."""

    width: float
    height: float
    product: str = ""
    paper: str = ""
    columns: int = 1
    rows: int = 1
    gap: float = 0
    unprintable: float = 0
    """How far from an edge its printer stops."""

    def __str__(self) -> str:
        words = f"{number(f'{round(self.width, 1):g}')} × {number(f'{self.height:g}')} mm"
        if self.paper:
            sheet = _("%(paper)s sheet, %(count)s of %(size)s")
            words = sheet % {"paper": self.paper, "count": self.on_a_page, "size": words}
        return f"{words} ({self.product})" if self.product else words

    @property
    def page(self) -> tuple[float, float]:
        return PAPERS[self.paper] if self.paper else (self.width, self.height)

    @property
    def on_a_page(self) -> int:
        return self.columns * self.rows

    @property
    def margin(self) -> float:
        """Gives the clear edge: a sheet is fed less exactly than a roll, and a large label has room to spare."""
        return max(self.unprintable, 3 if self.height > 45 else 2 if self.paper else 1.5)

    def corner(self, position: int) -> tuple[float, float]:
        """Returns the left and top of a label. Positions run row by row, from 0."""
        row, column = divmod(position, self.columns)
        pitch = self.width + self.gap
        left = (self.page[0] - self.columns * pitch + self.gap) / 2
        top = (self.page[1] - self.rows * self.height) / 2
        return left + column * pitch, top + row * self.height


SIZES = {
    "40x30": Size(40, 30),
    "50x30": Size(50, 30),
    "51x25": Size(50.8, 25.4, "2 × 1 in"),
    "54x25": Size(54, 25, "Dymo 11352"),
    "57x32": Size(57, 32, "Dymo 11354"),
    "62x29": Size(62, 29, "Brother DK-11209", unprintable=3.1),
    "89x36": Size(89, 36, "Dymo 99012"),
    "102x51": Size(101.6, 50.8, "4 × 2 in"),
    "a4-21": Size(63.5, 38.1, "Avery L7160", "A4", 3, 7, 2.54),
    "a4-27": Size(63.5, 29.6, "Avery L6011", "A4", 3, 9, 2.54),
    "a4-40": Size(45.7, 25.4, "Avery L7654", "A4", 4, 10, 2.54),
    "letter-10": Size(101.6, 50.8, "Avery 5163", "Letter", 2, 5, 4.76),
    "letter-30": Size(66.675, 25.4, "Avery 5160", "Letter", 3, 10, 3.175),
}
