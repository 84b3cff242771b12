"""`labsys validate`: runs the published examples, and writes the report. It needs no database."""

import argparse
import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import django
from django.apps import apps
from django.conf import settings
from django.utils import translation

from labsys.cli import BadInput, streams

if TYPE_CHECKING:
    from quality.validation.comparison import Outcome


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--output", metavar="FILE", help="where to write the PDF; by default a new file in this folder")
    parser.add_argument("--json", action="store_true", help="print every figure as JSON; a PDF only with --output")
    parser.add_argument("--language", metavar="CODE", default="en", help="the report's language; by default en")


def run(options: argparse.Namespace) -> int:
    _start_without_data()
    from quality.validation import comparison, report

    languages = dict(settings.LANGUAGES)
    if options.language not in languages:
        raise BadInput(f"there is no language {options.language!r}: choose from {', '.join(languages)}.")
    if options.output is not None:
        _check(options.output)
    with translation.override(options.language):
        outcome = comparison.run()
        path = None
        if options.output or not options.json:
            path = Path(options.output or report.file_name(outcome)).absolute()
            _write(path, report.as_pdf(outcome))
    if options.json:
        print(json.dumps(outcome.model_dump(mode="json"), indent=2))
    else:
        streams.show([*_summary(outcome), f"Report: {path}"])
    return 0 if outcome.passed else 1


def _start_without_data() -> None:
    """Sets Django up with a temporary data folder, since the settings make one as they load."""
    if apps.ready:
        return
    with tempfile.TemporaryDirectory(prefix="labsys-") as scratch:
        os.environ.update(DJANGO_SETTINGS_MODULE="labsys.settings", LABSYS_DATA_DIR=scratch, DATABASE_URL="")
        os.environ.pop("LABSYS_PRODUCTION", None)
        django.setup()


def _check(name: str) -> None:
    """Checks the output's path before the work, so that a slip cannot replace a file of another kind."""
    path = Path(name)
    try:
        if path.is_dir():
            raise BadInput(f"--output needs a file's name, and {name or '.'} is a folder.")
        if not path.parent.is_dir():
            raise BadInput(f"{name} cannot be written: there is no folder {path.parent}.")
        if path.is_file() and path.stat().st_size and path.suffix.lower() != ".pdf":
            raise BadInput(f"{name} exists and is not a .pdf file, so it is not replaced.")
    except OSError as error:
        raise BadInput(f"{name} cannot be written: {error.strerror}.") from None


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise BadInput(f"{path} cannot be written: {error.strerror}.") from None


def _summary(outcome: "Outcome") -> Iterator[str]:
    for example in outcome.examples:
        yield f"{example.verdict.replace('-', ' '):17} {example.title} ({example.source})"
        for each in example.figures:
            if each.verdict == "disagrees":
                found = each.error or f"computed {each.computed}, expected {each.expected or each.reference}"
                yield f"{'':19} {each.label}: {found}"
    counts = outcome.counts
    yield ""
    yield (
        f"{'PASSED' if outcome.passed else 'FAILED'} with engine {outcome.versions['engine']}. Figures that agree: "
        f"{counts['agrees']}; known differences: {counts['known-difference']}; that disagree: {counts['disagrees']}."
    )
