"""HTML to PDF. A document can reach embedded pictures and the bundled fonts, and nothing else."""

import atexit
import datetime
import logging
import re
import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.conf import settings

from certificates.proof.enclosures import Enclosure

FONT_ORIGIN = "font:"
FONTS = ("FiraSans-Regular.ttf", "FiraSans-Italic.ttf", "FiraSans-SemiBold.ttf")

# Pango's font map must not be shared between threads at work.
_RENDER_LOCK = threading.Lock()

# Pasted text brings these unseen. They have no glyph, XMP metadata cannot hold most, and one stops WeasyPrint.
_BREAKS = re.compile("[\x0b\x0c\x85\u2028\u2029]")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\ufff9-\ufffb\ufffe\uffff]")


class RenderingError(Exception):
    pass


class _Complaints(logging.Handler):
    """WeasyPrint only logs a picture that it could not draw. A certificate with a hole in it must fail."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage()[:300])


def render(html: str, enclosures: Sequence[Enclosure] = ()) -> bytes:
    """Typesets HTML as a PDF. With enclosures, the file is PDF/A-3."""
    from weasyprint import HTML, Attachment
    from weasyprint.urls import FatalURLFetchingError

    logger, complaints = logging.getLogger("weasyprint"), _Complaints()
    now = datetime.datetime.now(datetime.UTC)
    attachments = [
        Attachment(
            string=each.content,
            name=each.name,
            description=each.description,
            relationship=each.relationship,
            created=now,
            modified=now,
        )
        for each in enclosures
    ]
    archival = {"pdf_variant": "pdf/a-3b", "attachments": attachments} if attachments else {}
    html = _CONTROLS.sub("?", _BREAKS.sub("\n", html))
    with _RENDER_LOCK:
        logger.addHandler(complaints)
        try:
            faces, fonts = _fonts()
            document = HTML(string=html, url_fetcher=_fetcher(), base_url="about:blank")
            made = document.write_pdf(stylesheets=[faces], font_config=fonts, finisher=_list_files_once, **archival)
        except FatalURLFetchingError as error:  # A BaseException, which would otherwise stop the worker.
            raise RenderingError(str(error)[:300]) from None
        finally:
            logger.removeHandler(complaints)
    if complaints.messages:
        raise RenderingError("; ".join(complaints.messages))
    return made


def _list_files_once(document: Any, pdf: Any) -> None:
    """Removes repeats: WeasyPrint puts each attachment into the catalogue's associated files twice."""
    if files := pdf.catalog.get("AF"):
        files[:] = dict.fromkeys(files)


def warm_up() -> None:
    """Loads libraries, fonts and style sheets, which would make a process's first PDF take seconds longer."""
    page = '<body style="font-family: Fira Sans"><table><td>a <i>b</i> <b>c</b></table><svg><text>d</text></svg>'
    render(page, [Enclosure("a.txt", b"a", "", "Data")])


@cache
def _fonts() -> tuple[Any, Any]:
    from weasyprint import CSS
    from weasyprint.text.fonts import FontConfiguration

    styles = ("", "font-style: italic;", "font-weight: 600;")
    rules = "".join(
        f'@font-face {{ font-family: "Fira Sans"; src: url("{FONT_ORIGIN}{name}"); {style} }}'
        for name, style in zip(FONTS, styles, strict=True)
    )
    fonts = FontConfiguration()
    atexit.register(_fonts.cache_clear)  # It removes its temporary folder when dropped, which must be before exit.
    return CSS(string=rules, font_config=fonts, url_fetcher=_fetcher()), fonts


def _fetcher() -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Fetcher(URLFetcher):
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith(FONT_ORIGIN) and (name := url.removeprefix(FONT_ORIGIN)) in FONTS:
                return URLFetcherResponse(url, (settings.FONTS_DIR / name).read_bytes())
            return super().fetch(url, headers)

    return Fetcher(allowed_protocols={"data"}, fail_on_errors=True)
