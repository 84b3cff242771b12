from calibrations.runs import evaluations
from calibrations.runs.snapshot import Snapshot
from tests.support.routes.roles import STAFF, WRITERS


def simulation(lab):
    request = {"monte_carlo": {"trials": 1000, "point": 0}}
    return evaluations.create(lab.technician, {**Snapshot(lab.run()).worksheets["worksheet"], **request})


ALLOWED = {"simulation-start": WRITERS, "simulation": STAFF}
RECORDS = {"simulation": simulation}
