"""Reads PDFs with poppler, which shares no code with the writer."""

import re
import subprocess
import tempfile

from tests.support.processes import program


def poppler(tool, content, *arguments):
    return subprocess.run([program(tool), *arguments], input=content, capture_output=True, check=True).stdout.decode()


def pages_of(content):
    """Each page's text in the order of drawing, with single spaces."""
    pages = poppler("pdftotext", content, "-raw", "-", "-").split("\f")[:-1]
    return [re.sub(r"\s+", " ", page).strip() for page in pages]


def text_of(content):
    return " ".join(pages_of(content))


def seal_by_poppler(content):
    with tempfile.NamedTemporaryFile(suffix=".pdf") as file:
        file.write(content)
        file.flush()
        return subprocess.run([program("pdfsig"), "-nocert", file.name], capture_output=True, text=True).stdout
