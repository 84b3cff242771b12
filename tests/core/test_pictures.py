import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import ExifTags, Image

from labsys.core.files import services as files


def stored(picture, form, **options):
    saved = io.BytesIO()
    picture.save(saved, form, **options)
    return Image.open(io.BytesIO(files.from_image(SimpleUploadedFile("a", saved.getvalue())).content))


@pytest.mark.parametrize("form", ["JPEG", "PNG", "TIFF", "WEBP"])
def test_a_large_photograph_is_shrunk_whole_and_turned_upright(form):
    photograph, exif = Image.new("RGB", (3600, 600), "white"), Image.Exif()
    photograph.paste("black", (0, 0, 1800, 600))
    exif[ExifTags.Base.Orientation] = 6
    made = stored(photograph, form, exif=exif)
    assert made.size == (200, 1200) and not made.getexif()
    assert made.getchannel("A").getextrema() == (255, 255)
    assert [made.getpixel((100, y))[0] > 128 for y in (10, 1190)] == [False, True]


def test_a_palette_keeps_its_transparency():
    signature = Image.new("P", (2500, 500), 0)
    signature.putpalette([255, 255, 255, 0, 0, 200])
    signature.paste(1, (0, 250, 2500, 500))
    made = stored(signature, "PNG", transparency=0)
    assert (made.size, made.getpixel((5, 5))[3], made.getpixel((5, 235))) == ((1200, 240), 0, (0, 0, 200, 255))
