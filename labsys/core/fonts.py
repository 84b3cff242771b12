from functools import cache

from django.conf import settings


def lacking(text: str) -> str:
    """The characters of the text that the bundled font cannot draw."""
    beyond_latin = {character for character in text if ord(character) > 0x17F and character.isprintable()}
    return "".join(sorted(character for character in beyond_latin if ord(character) not in _covered()))


@cache
def _covered() -> frozenset[int]:
    from fontTools.ttLib import TTFont

    with TTFont(settings.FONTS_DIR / "FiraSans-Regular.ttf", lazy=True) as font:
        return frozenset(font.getBestCmap())
