"""Turns uploads into files to store. Nothing is saved until the record that holds the file is."""

import base64
import hashlib
import io
from math import ceil

from django.apps import apps
from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.db.models import Q
from django.utils.translation import gettext as _
from PIL import ExifTags, Image, ImageOps

from labsys.core.errors import Forbidden, Invalid
from labsys.core.models import Record, StoredFile, User

IMAGE_FORMATS = ("PNG", "JPEG", "GIF", "WEBP", "BMP", "TIFF")
MAX_PIXELS = 50_000_000
# Each row costs memory and time of its own, however few pixels it has.
MAX_SIDE = 30_000
STORED_SIDE = 1200
BAND_PIXELS = 1_000_000


def from_bytes(name: str, content: bytes, content_type: str = "application/octet-stream") -> StoredFile:
    return StoredFile(
        name="".join(c for c in name if c.isprintable())[-255:] or "file",
        content_type=content_type,
        size=len(content),
        sha256=hashlib.sha256(content).hexdigest(),
        content=content,
    )


def from_upload(upload: UploadedFile, path: str = "file") -> StoredFile:
    if (upload.size or 0) > settings.MAX_UPLOAD_BYTES:
        raise Invalid.at(path, _("The file is over the limit of 100 MB."))
    return from_bytes(upload.name or "", upload.read())


def from_image(upload: UploadedFile, path: str = "file") -> StoredFile:
    """Redraws an uploaded picture as a PNG, so that nothing but pixels reaches a certificate."""
    original = from_upload(upload, path)
    try:
        with Image.open(io.BytesIO(original.content), formats=IMAGE_FORMATS) as opened:
            if opened.width * opened.height > MAX_PIXELS:
                raise Invalid.at(path, _("The picture is over the limit of 50 megapixels."))
            if max(opened.size) > MAX_SIDE:
                raise Invalid.at(path, _("The picture is over the limit of 30,000 pixels a side."))
            picture = _reduced(opened)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise Invalid.at(path, _("This is not a picture that can be read. Use PNG or JPEG.")) from error
    picture.thumbnail((STORED_SIDE, STORED_SIDE))
    picture.info.clear()
    redrawn = io.BytesIO()
    picture.save(redrawn, "PNG")
    return from_bytes(f"{original.name.rsplit('.', 1)[0]}.png", redrawn.getvalue(), "image/png")


def _reduced(opened: Image.Image) -> Image.Image:
    """Returns the picture upright, in RGBA and shrunk. It goes band by band, so no second full-size copy is made."""
    opened.load()
    factor = max(1, max(opened.size) // STORED_SIDE)
    width, height = opened.size
    small = Image.new("RGBA", (ceil(width / factor), ceil(height / factor)))
    band = factor * max(1, BAND_PIXELS // (width * factor))
    for top in range(0, height, band):
        part = opened.crop((0, top, width, min(top + band, height))).convert("RGBA")
        small.paste(part.reduce(factor), (0, top // factor))
    small.getexif()[ExifTags.Base.Orientation] = opened.getexif().get(ExifTags.Base.Orientation, 1)
    return ImageOps.exif_transpose(small)


def require_entitled(user: User, stored: StoredFile) -> None:
    """Refuses the file unless a record that holds it, or once held it, gives it to this user."""
    for model in apps.get_models():
        if not issubclass(model, Record):
            continue
        for field in model._meta.concrete_fields:
            if field.related_model is StoredFile:
                once = model.history.filter(**{field.attname: stored.pk}).values("id")
                holders = model._base_manager.filter(Q(**{field.attname: stored.pk}) | Q(pk__in=once))
                if any(holder.gives_file(field.name, user) for holder in holders):
                    return
    raise Forbidden("not-allowed", _("Your role does not let you download this file."))


def data_url(file_id: int | None) -> str:
    if file_id is None:
        return ""
    stored = StoredFile.objects.get(pk=file_id)
    return f"data:{stored.content_type};base64,{base64.b64encode(stored.content).decode()}"
