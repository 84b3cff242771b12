"""Reads a run's records into plain data: its worksheets, and the particulars that its certificate prints."""

import copy
import dataclasses
import datetime
from collections import defaultdict
from typing import Any, TypeVar, cast

from dateutil.relativedelta import relativedelta
from django.db.models import Model
from django.utils import translation
from django.utils.functional import cached_property

from calibrations.kinds.base import GridRow, Subject
from calibrations.runs import amending, dates, logged
from calibrations.runs import particulars as types
from calibrations.runs.models.logs import LoggerWindow
from calibrations.runs.models.readings import Point, Reading, Stage
from calibrations.runs.models.runs import Run
from calibrations.scope.entries import entries_for, laboratory_at
from instruments.standards.models import Standard, StandardCalibration
from labsys.core.documents import Document, as_data, digest, value_at
from labsys.core.models import Laboratory, User
from labsys.metrology import ENGINE_VERSION

Details = TypeVar("Details")


def in_english() -> translation.override:
    """Switches to English: what is stored or digested must be the same, whoever looks at the run."""
    return translation.override("en")


def copied(record: Model, shape: type[Details]) -> Details:
    """Copies the fields that a TypedDict names, in its order."""
    return cast(Details, {name: as_data(getattr(record, name)) for name in shape.__annotations__})


def person(user: User) -> types.Person:
    return {
        "id": user.pk,
        "name": as_data(user.name),
        "position": user.position or None,
        "signature": user.signature_id,
    }


def calibration_details(calibration: StandardCalibration) -> types.CalibrationDetails:
    return {**copied(calibration, types.CalibrationDetails), "values": calibration.values}


class Snapshot:
    """Each part is read once, when first needed. After a change, take a new snapshot."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.kind = run.kind

    def with_new_readings(self) -> "Snapshot":
        """Returns a snapshot for use after a change of nothing but points and their readings."""
        later = Snapshot(self.run)
        later.standards, later.subject, later.scope = self.standards, self.subject, self.scope
        return later

    @cached_property
    def standards(self) -> list[tuple[str, Standard]]:
        chosen = [(role.name, pk) for role in self.kind.roles for pk in self.run.standards.get(role.name, [])]
        found = Standard.objects.prefetch_related("calibrations").in_bulk([pk for _role, pk in chosen])
        return [(role, found[pk]) for role, pk in chosen]

    @cached_property
    def subject(self) -> Subject:
        instrument = self.run.instrument
        with in_english():
            standards: list[Document] = [dict(self._used(role, standard)) for role, standard in self.standards]
        setup = self.kind.setup_in_force(self.run.setup, self.run.adjusted)
        return Subject(instrument.unit, instrument.specification, setup, standards)

    def _used(self, role: str, standard: Standard) -> types.UsedStandard:
        calibration = standard.last_calibration(self.run.calibrated_on)
        return {
            "role": role,
            "label": str(standard),
            **copied(standard, types.EquipmentDetails),
            "unit": standard.unit or None,
            "specification": standard.specification,
            "calibration": calibration_details(calibration) if calibration else None,
        }

    @property
    def stages(self) -> list[Stage]:
        return [Stage.AS_FOUND, Stage.AS_LEFT] if self.run.adjusted else [Stage.AS_FOUND]

    def before_adjustment(self, stage: str) -> bool:
        return self.run.adjusted and stage == Stage.AS_FOUND

    @cached_property
    def rows(self) -> dict[str, list[GridRow]]:
        rows: dict[str, list[GridRow]] = {stage: [] for stage in Stage}
        if self.run.pk is None:
            return rows
        cells: dict[int, dict[str, str]] = defaultdict(dict)
        filled = Reading.objects.filter(point__run=self.run).exclude(text="").order_by("pk")
        authors: dict[int, dict[str, int]] = defaultdict(dict)
        people = self._people_behind() if self.kind.asks_who else {}
        for point_id, column, text, user_id in filled.values_list("point", "column", "text", "entered_by"):
            cells[point_id][column] = text
            if person_id := people.get(user_id):
                authors[point_id][column] = person_id
        points = Point.objects.filter(run=self.run, removed=False).order_by("pk")
        for pk, stage, group in points.values_list("pk", "stage", "group"):
            rows[stage].append(GridRow(cells[pk], group, pk, authors[pk], self._logged.get(pk, {})))
        return {stage: self.kind.arrange(each) for stage, each in rows.items()}

    @cached_property
    def window_digests(self) -> dict[int, str]:
        """Maps each point that has series from a logger's file to their digest."""
        return logged.digests(self.run) if self.run.pk and self.kind_takes_logs else {}

    @property
    def kind_takes_logs(self) -> bool:
        return isinstance(self.kind, logged.LoggedKind)

    @cached_property
    def _logged(self) -> dict[int, Document]:
        try:
            return {point: logged.logged(each) for point, each in self.window_digests.items()}
        except LoggerWindow.DoesNotExist:  # An import replaced it just now.
            del self.window_digests
            return self._logged

    @property
    def logged_days(self) -> list[tuple[datetime.date, datetime.date]]:
        """Lists the first and the last day of each window that was taken from a logger's file."""
        windows = [row.logged for stage in self.stages for row in self.rows[stage] if row.logged]
        return sorted({logged.days_of(each) for each in windows})

    def _people_behind(self) -> dict[int | None, int | None]:
        """Maps users to who measured: a program's readings are those of the technician whom it named."""
        return {user.pk: user.pk if user.is_person else self.run.technician_id for user in self.measurers}

    @cached_property
    def _accredited_at(self) -> datetime.datetime | None:
        return amending.first_approved_at(self.run)

    @cached_property
    def scope(self) -> list[Document] | None:
        entries = entries_for(self.run.revision.procedure, self.subject, self._accredited_at)
        return [] if entries and self.run.unaccredited else entries

    def worksheet_of(self, stage: str) -> Document:
        with in_english():
            sheet = copy.deepcopy(self.kind.worksheet(self.subject, self.rows[stage]))
        extras = {
            "decision_rule": self.run.decision_rule,
            "cmc": self.run.cmc,
            "before_adjustment": self.before_adjustment(stage),
        }
        scope = {} if self.scope is None else {"scope": self.scope}
        return sheet | {name: value for name, value in extras.items() if value} | scope

    @cached_property
    def worksheets(self) -> Document:
        """Returns the worksheets and the engine's version, by the names of an evaluation's fields."""
        return {
            "worksheet": self.worksheet_of(self.stages[-1]),
            "as_found_worksheet": self.worksheet_of(Stage.AS_FOUND) if self.run.adjusted else None,
            "engine_version": ENGINE_VERSION,
        }

    @cached_property
    def digest(self) -> str:
        """Hashes the worksheets. Logged series are long, so they count by the digests made at their import."""
        if not self._logged:
            return digest(self.worksheets)
        typed = Snapshot(self.run)
        typed.subject, typed.scope = self.subject, self.scope
        typed.rows = {stage: [dataclasses.replace(row, logged={}) for row in rows] for stage, rows in self.rows.items()}
        return digest([typed.worksheets, self.window_digests])

    @cached_property
    def measurers(self) -> list[User]:
        """Lists those whose typed or imported readings stand, and the technician whom a program named."""
        entered = Reading.objects.filter(point__run=self.run).exclude(text="").values_list("entered_by", flat=True)
        imported = logged.importers(self.run) if self.window_digests else []
        people = [pk for pk in (*entered.distinct(), *imported, self.run.technician_id) if pk]
        return list(User.objects.filter(pk__in=people).order_by("pk"))

    @cached_property
    def languages(self) -> list[str]:
        item = self.run.item
        return item.order.agreed_language.codes if item else self.run.customer.languages

    def _translated(self, record: Model, name: str) -> types.Translations:
        """Copies the printed translations only, so that rewording one makes no evaluation in another stale."""
        further = (code for code in self.languages if code != "en")
        texts = {f"{name}_{code}": value_at(record, f"translations.{code}.{name}") for code in further}
        return cast(types.Translations, texts)

    @cached_property
    def particulars(self) -> types.Particulars:
        """Builds the particulars before the verdict is known. An evaluation has `particulars_with` its result."""
        run, procedure, laboratory = self.run, self.run.revision.procedure, Laboratory.current()
        accredited = laboratory_at(self._accredited_at) if self._accredited_at else laboratory
        instrument = amending.for_addressee(run, copied(run.instrument, types.InstrumentDetails))
        months = instrument["agreed_interval_months"]
        start: types.Start = {"started_on": run.started_on.isoformat()} if run.started_on else {}
        return {
            "languages": self.languages,
            "laboratory": {
                **copied(laboratory, types.Letterhead),
                **self._translated(laboratory, "traceability"),
                "logo": laboratory.logo_id,
                "stamp": laboratory.stamp_id,
                "accreditation": accredited.accreditation or None,
                **self._translated(accredited, "accreditation"),
                "accreditation_mark": accredited.accreditation_mark_id,
            },
            "customer": copied(run.customer, types.CustomerDetails),
            **amending.merged_customer(run),
            "instrument": instrument,
            "procedure": {
                "code": as_data(procedure.code),
                "title": as_data(procedure.title),
                **self._translated(procedure, "title"),
                "revision": run.revision.number,
            },
            "work": {
                **copied(run, types.RunDetails),
                **start,
                "due_on": as_data(run.calibrated_on + relativedelta(months=months)) if months else None,
            },
            "subject": cast(types.StoredSubject, dataclasses.asdict(self.subject)),
            "calibrated_by": [person(user) for user in self.measurers if user.is_person],
        }

    def particulars_with(self, result: Any) -> types.Particulars:
        work, decision = self.particulars["work"], result["summary"]["decision"] if result else None
        return {**self.particulars, "work": {**work, "due_on": dates.due_on(work, decision)}}
