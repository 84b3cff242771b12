import unicodedata
from functools import cache

from django.conf import settings


def lacking(text: str) -> str:
    """Returns the characters of the text that the bundled font cannot draw."""
    beyond_latin = {character for character in text if ord(character) > 0x17F and _takes_a_glyph(character)}
    return "".join(sorted(character for character in beyond_latin if ord(character) not in _covered()))


def shown(character: str) -> str:
    """Writes a character for a message: by its number, where a browser could not draw it either."""
    return character if character.isprintable() else f"U+{ord(character):04X}"


def _takes_a_glyph(character: str) -> bool:
    """Whether a character is drawn. A word processor's Symbol font pastes µ, ° and ± as ones for private use."""
    return character.isprintable() or unicodedata.category(character) == "Co"


@cache
def _covered() -> frozenset[int]:
    from fontTools.ttLib import TTFont

    with TTFont(settings.FONTS_DIR / "FiraSans-Regular.ttf", lazy=True) as font:
        return frozenset(font.getBestCmap())
