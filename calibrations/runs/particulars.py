"""The types of an evaluation's particulars: all that a certificate prints besides its results.

They are stored as JSON: dates are ISO strings, files are ids, and empty is None. `snapshot.copied` stores a type's keys
in the order given here. A key that is added later must be `NotRequired`, since stored evaluations lack it.
"""

from typing import Any, NotRequired, TypedDict, cast

from calibrations.kinds.base import Kind, Subject, kind_named
from labsys.core.documents import Document


class Translations(TypedDict):
    """Keys such as `title_cs`, one for each further language that is printed. A type cannot list them."""


class Letterhead(TypedDict):
    name: str
    address: str | None
    country: NotRequired[str | None]
    email: str | None
    phone: str | None
    website: str | None
    traceability: str | None
    paper: str


class LaboratoryDetails(Letterhead):
    logo: int | None
    stamp: int | None
    accreditation: str | None
    accreditation_mark: int | None


class CustomerDetails(TypedDict):
    id: int
    name: str
    address: str | None
    registration_number: str | None


class EquipmentDetails(TypedDict):
    id: int
    kind: str
    name: str
    maker: str | None
    model: str | None
    serial_number: str | None
    asset_number: str | None


class InstrumentDetails(EquipmentDetails):
    agreed_interval_months: int | None


class ProcedureDetails(TypedDict):
    code: str
    title: str
    revision: int


class RunDetails(TypedDict):
    id: int
    order_reference: str | None
    received_on: str | None
    calibrated_on: str
    site: str | None
    inspection: str | None
    inspection_faults: list[str] | None
    inspection_note: str | None
    adjusted: bool
    adjustment_note: str | None
    departures: str | None
    supplied_information: str | None
    remarks: str | None
    reasons: dict[str, str] | None


class Start(TypedDict, total=False):
    started_on: str


class Work(RunDetails, Start):
    due_on: str | None


class CalibrationDetails(TypedDict):
    id: int
    issuer: str
    number: str
    calibrated_on: str
    valid_until: str
    traceability: str | None
    values: Document


class UsedStandard(EquipmentDetails):
    role: str
    label: str
    unit: str | None
    specification: Document
    # None blocks the run, so an issued certificate always has one.
    calibration: CalibrationDetails | None


class StoredSubject(TypedDict):
    unit: str
    specification: Document
    setup: Document
    standards: list[UsedStandard]


class Person(TypedDict):
    id: int
    name: str
    position: str | None
    signature: int | None


class Merger(TypedDict, total=False):
    # The id under which the amended certificate names the same customer.
    merged_customer: int


class Particulars(Merger):
    languages: NotRequired[list[str]]
    laboratory: LaboratoryDetails
    customer: CustomerDetails
    instrument: InstrumentDetails
    procedure: ProcedureDetails
    work: Work
    subject: StoredSubject
    calibrated_by: list[Person]


def kind_and_subject(particulars: Particulars) -> tuple[Kind, Subject]:
    return kind_named(particulars["instrument"]["kind"]), Subject(**cast(Any, particulars["subject"]))


def languages_of(particulars: Particulars) -> list[str]:
    return particulars.get("languages", ["en"])


def calibration_of(used: UsedStandard) -> CalibrationDetails:
    assert used["calibration"] is not None
    return used["calibration"]
