"""An outcome in words, for the page and for the PDF."""

from typing import Any

from django.conf import settings
from django.template.loader import render_to_string
from django.utils.safestring import mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from certificates.rendering import pdf
from labsys.core.models import Laboratory, User
from labsys.core.ui.lists import badge
from labsys.core.wording import number
from quality.validation.comparison import ComparedExample, Outcome
from quality.validation.example import Sheet

# Each one's style and words.
VERDICTS = {
    "agrees": ("pass", gettext_lazy("Agrees")),
    "known-difference": ("conditional-pass", gettext_lazy("Known difference")),
    "disagrees": ("fail", gettext_lazy("Disagrees")),
}
PROGRAMS = {
    "labsys": "labsys",
    "engine": gettext_lazy("Engine"),
    "python": "Python",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "pint": "Pint",
}


def file_name(outcome: Outcome) -> str:
    return f"labsys-validation-{outcome.run_at:%Y-%m-%d-%H%M%S}.pdf"


def as_pdf(outcome: Outcome, laboratory: Laboratory | None = None, started_by: User | None = None) -> bytes:
    """Renders the report. Without a laboratory, as from the command line, it leaves a line for the name."""
    style = "".join(
        (settings.ASSETS_DIR / "static" / name).read_text() for name in ("certificate.css", "validation.css")
    )
    more = {"style": mark_safe(style), "laboratory": laboratory, "started_by": started_by}
    return pdf.render(render_to_string("quality/validation/document.html", context(outcome) | more))


def context(outcome: Outcome) -> dict[str, Any]:
    counts = outcome.counts
    return {
        "outcome": outcome,
        "tally": _("Figures that agree: %(agree)s. Known differences: %(known)s. Figures that disagree: %(disagree)s.")
        % {"agree": counts["agrees"], "known": counts["known-difference"], "disagree": counts["disagrees"]},
        "derived": sum(each.basis == "derived" for example in outcome.examples for each in example.figures),
        "versions": [(PROGRAMS[name], version) for name, version in outcome.versions.items()],
        "examples": [_shown(example) for example in outcome.examples],
    }


def _shown(example: ComparedExample) -> dict[str, Any]:
    # Figures that differ for one reason share its footnote.
    remarks = list(dict.fromkeys(filter(None, (each.error or each.explanation for each in example.figures))))
    marks = {remark: chr(ord("a") + index) for index, remark in enumerate(remarks)}
    sheet = example.worksheet or {}
    return {
        **dict(example),
        "badge": badge(*VERDICTS[example.verdict]),
        "model": sheet.get("model"),
        "quantities": [(name, _described(each)) for name, each in sheet.get("inputs", {}).items()],
        "rows": [
            (each, badge(*VERDICTS[each.verdict]), marks.get(each.error or each.explanation or ""))
            for each in example.figures
        ],
        "remarks": marks.items(),
    }


def _described(quantity: Sheet) -> str:
    """Describes one input of a model, from the very worksheet that was evaluated."""
    if "readings" in quantity:
        return "; ".join(map(number, quantity["readings"]))
    shapes = {"rectangular": _("rectangular"), "triangular": _("triangular"), "arcsine": _("arcsine")}
    parts = [number(quantity["value"])]
    if "half_width" in quantity:
        parts[0] += f" ± {number(quantity['half_width'])}"
        parts.append(shapes[quantity["distribution"]])
    symbols = {"u": "u", "U": "U", "k": "k", "dof": "ν"}
    parts += [f"{symbol}\u00a0=\u00a0{number(quantity[name])}" for name, symbol in symbols.items() if name in quantity]
    return "; ".join(parts)
