"""The demo's scope, which is made up: nobody has accredited anything."""

from calibrations.cmc import services as calculations
from calibrations.runs.models.runs import Run
from calibrations.scope import services
from calibrations.scope.models import ScopeRow
from instruments.standards.models import Standard
from labsys.core.laboratory.services import save_laboratory
from labsys.core.models import Laboratory
from labsys.core.records import Edit
from labsys.demo.pressure import ROOM, dial
from labsys.demo.staff import Staff

ROWS = [
    ("pressure-gauge", "gauge-pressure", "bar", [-1, 25], {"absolute": 0.002, "of_reading": 0.0002}),
    ("pressure-gauge", "absolute-pressure", "kPa", [0, 300], 0.05),
    ("gauge-block", "length", "mm", [0.5, 100], {"absolute": 5e-5, "of_reading": 5e-7}),
    ("caliper", "length", "mm", [0, 300], 0.005),
    ("micrometer", "length", "mm", [0, 100], 0.0005),
    ("chamber", "temperature", "degC", [-40, 150], 0.05),
    ("chamber", "humidity", "%RH", [10, 95], 0.5),
]


def declare(staff: Staff) -> None:
    """Declares the scope. Call it before any run is submitted, whose evaluation a later change would make stale."""
    claim = "Made-up accreditation no. 0000, for demonstration only. This laboratory does not exist."
    czech = "Smyšlená akreditace č. 0000, pouze pro ukázku. Tato laboratoř neexistuje."
    save_laboratory(staff.manager, Laboratory.current(), Edit({"accreditation": claim, "accreditation_cs": czech}))
    for row in ROWS:
        values = dict(zip(("kind", "quantity", "unit", "range", "cmc"), row, strict=True))
        services.save_row(staff.manager, ScopeRow(), Edit({**values, "remarks": "Made up for the demo."}))


def fill(staff: Staff) -> None:
    """Adds a gauge whose range goes beyond the scope, and a calculation for calipers."""
    instrument = staff.instrument(
        0,
        kind="pressure-gauge",
        name="Pressure gauge",
        model="DG 160",
        serial_number="PG-0400",
        unit="psi",
        specification={"range": [0, 400], "accuracy_class": "1", "division": 5, "element": "bourdon"},
    )
    reference = Standard.objects.get(serial_number="PC-30")
    run = staff.start(instrument, {**ROOM, "standards.reference": [reference.pk]})
    staff.measure(run, dial(0.003, 1, 1))
    staff.certify(run)

    stated = {
        "range": [0, 150],
        "repeatability": 0.002,
        "temperature": [19.5, 20.5],
        "form": "quadratic",
        "remarks": "A new digital caliper, made up for the demo.",
    }
    template = Run.objects.filter(instrument__serial_number="DC-1501").earliest("pk")
    calculations.compute(None, calculations.create(staff.manager, template, None, stated).pk)
