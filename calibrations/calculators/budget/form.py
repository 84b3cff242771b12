"""All of the editor's fields as one form, which cleans to a model's definition."""

import re
from collections import defaultdict
from typing import Any, TypeVar

from django.http import QueryDict
from django.utils.translation import gettext as _

from calibrations.calculators.budget.rows import CorrelationForm, InputForm, RowForm
from calibrations.kinds.budget import fields
from labsys.core.documents import Document
from labsys.core.errors import Invalid, Refusal
from labsys.core.forms.layout import Fields, Section, SectionForm
from labsys.metrology import WorksheetError
from labsys.metrology.procedures.budget.formula import names_in
from labsys.metrology.procedures.budget.sections import MAX_INPUTS

R = TypeVar("R", bound=RowForm)

MAX_CORRELATIONS = 1000


class Editor:
    """Each row is named by a hidden field of its list, so that adding or removing one disturbs no other."""

    def __init__(self, source: Document, procedure: Fields, rule: Fields, data: QueryDict | None) -> None:
        """`source` has the first values: a definition, and those of the `procedure` and `rule` fields."""
        sections = [
            Section(_("Model"), fields.formula()),
            Section(_("Limits and coverage"), {**fields.evaluation(), **rule}),
            Section(_("Procedure"), {**procedure, **fields.certified()} if procedure else {}),
        ]
        self.main = SectionForm(sections, source, data)
        self.place: tuple[str, str, str] | None = None
        self.problems: dict[str, list[str]] = defaultdict(list)
        if data is not None:
            if len(data.getlist("input")) > MAX_INPUTS:  # The page offers no more, and each row is slow to show.
                raise Invalid.at("inputs", _("A model can have at most %(most)d inputs.") % {"most": MAX_INPUTS})
            self.inputs = _posted(InputForm, "input", data)
            self.correlations = _posted(CorrelationForm, "correlation", data)
            return
        groups = {name: str(n) for n, group in enumerate(source.get("simultaneous") or [], 1) for name in group}
        self.inputs = [
            InputForm(f"input{n}", initial=InputForm.initial_for(name, entry, groups.get(name, "")))
            for n, (name, entry) in enumerate(source["inputs"].items())
        ]
        self.correlations = [
            CorrelationForm(f"correlation{n}", initial=dict(zip("abr", entry, strict=True)))
            for n, entry in enumerate(source.get("correlations") or [])
        ]

    def rearrange(self, action: str) -> None:
        """Adds or removes rows. Nothing is checked yet, so nothing is complained of."""
        for form in (self.main, *self.inputs, *self.correlations):
            form.errors.clear()
        self.inputs = [row for row in self.inputs if action != f"remove-{row.prefix}"]
        self.correlations = [row for row in self.correlations if action != f"remove-{row.prefix}"]
        if action == "add-correlation" and len(self.correlations) < MAX_CORRELATIONS:
            _append(self.correlations, CorrelationForm, "correlation", {}, "a")
        elif action == "add-input":
            known = {(row["name"].data or "").strip() for row in self.inputs}
            lacking = [name for name in names_in(self.main["model"].data or "") if name not in known]
            self.inputs = [row for row in self.inputs if not (lacking and row.blank)]
            for name in (lacking or [""])[: max(0, MAX_INPUTS - len(self.inputs))]:
                _append(self.inputs, InputForm, "input", {"name": name}, "label" if name else "name")

    def is_valid(self) -> bool:
        self.inputs = [row for row in self.inputs if not row.blank]
        self.correlations = [row for row in self.correlations if not row.blank]
        named: dict[str, InputForm] = {}
        for row in self.inputs:
            if row.is_valid() and named.setdefault(row.cleaned_data["name"], row) is not row:
                row.add_error("name", _("Another input has this name."))
        for rows in self._groups() if not self.failed else ():
            if len(rows) == 1:
                rows[0].add_error("group", _("No other input is in this group."))
        return not self.failed

    @property
    def failed(self) -> bool:
        return bool(self.problems) or any(form.errors for form in (self.main, *self.inputs, *self.correlations))

    def definition(self) -> Document:
        """Returns the definition as entered, with None for what is empty, so that saving clears what was there."""
        own = {**fields.formula(), **fields.evaluation(), **fields.certified()}
        return {
            **{name: self.main.cleaned_data.get(name) or None for name in own},
            "inputs": {row.cleaned_data["name"]: row.entry() for row in self.inputs},
            "correlations": [row.entry() for row in self.correlations] or None,
            "simultaneous": [[row.cleaned_data["name"] for row in rows] for rows in self._groups()] or None,
        }

    def _groups(self) -> list[list[InputForm]]:
        groups = defaultdict(list)
        for row in self.inputs:
            if group := row.cleaned_data["group"]:
                groups[group.casefold()].append(row)
        return list(groups.values())

    def refuse(self, refusal: Refusal) -> None:
        """Puts each problem beside its field, and marks its place in the formula."""
        if not isinstance(refusal, Invalid):
            self.main.add_error(None, refusal.message)
            return
        named = {row.cleaned_data["name"]: row for row in self.inputs}
        groups = self._groups()
        for problem in refusal.problems:
            head, key, rest = [*problem.path.removeprefix("defaults.").split(".", 2), "", ""][:3]
            if head == "inputs" and key in named:
                named[key].add_error(named[key].field_at(rest), problem.message)
            elif head == "correlations" and key:
                self.correlations[int(key)].add_error("r" if rest == "2" else "a", problem.message)
            elif head == "simultaneous" and key:
                groups[int(key)][0].add_error("group", problem.message)
            elif head in ("inputs", "simultaneous", "correlations"):
                self.problems["correlations" if head == "correlations" else "inputs"].append(problem.message)
            else:
                self.main.add_error(head if head in self.main.fields else None, problem.message)
        if isinstance(cause := refusal.__cause__, WorksheetError):
            self._mark(cause.problems[0].parameters)

    def _mark(self, parameters: dict[str, Any]) -> None:
        if "position" in parameters:
            formula, start = self.main["model"].data.strip(), parameters["position"] - 1
            end = start + len(parameters["text"])
            self.place = (formula[:start], formula[start:end] or "\u00a0", formula[end:])


def _posted(form: type[R], name: str, data: QueryDict) -> list[R]:
    prefixes = dict.fromkeys(each for each in data.getlist(name) if re.fullmatch(rf"{name}[0-9]{{1,6}}", each))
    return [form(prefix, data) for prefix in prefixes]


def _append(rows: list[R], form: type[R], name: str, initial: Document, focus: str) -> None:
    number = max((int(str(row.prefix).removeprefix(name)) for row in rows), default=-1) + 1
    rows.append(form(f"{name}{number}", initial=initial))
    rows[-1].fields[focus].widget.attrs["autofocus"] = True
