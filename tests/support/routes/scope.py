from calibrations.cmc import services as calculations
from calibrations.scope import services
from calibrations.scope.models import ScopeRow
from labsys.core.records import Edit
from tests.support.routes.roles import MANAGERS, STAFF, WRITERS, each, resource


def row(lab):
    """Retired, so that the other routes' runs stay as they were submitted."""
    values = {"kind": "caliper", "quantity": "length", "unit": "mm", "range": [0, 150], "cmc": 0.01, "retired": True}
    return services.save_row(lab.manager, ScopeRow(), Edit(values))


def calculation(lab):
    made = calculations.create(lab.manager, lab.run(), None, {"range": [20, 100], "points": [60], "repeatability": 0.1})
    calculations.compute(None, made.pk)
    return made


ALLOWED = {
    **each(STAFF, "scoperows scoperow scoperow-history cmc-calculations cmc-calculation api:cmccalculation-detail"),
    **each(MANAGERS, "scoperow-new scoperow-edit cmc-calculation-adopt api:cmccalculation-adopt"),
    **each(WRITERS, "cmc-calculation-new"),
    **resource(MANAGERS, "api:scoperow-list api:scoperow-detail"),
    **resource(WRITERS, "api:cmccalculation-list"),
}
RECORDS = {"scoperow": row, "cmc-?calculation": calculation}
