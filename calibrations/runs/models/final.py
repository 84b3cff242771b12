"""What the database refuses to change: evaluations, and all that an approved run holds."""

from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.links import RunStandard
from calibrations.runs.models.logs import LoggerFile, LoggerImport, LoggerWindow
from calibrations.runs.models.readings import Point, Reading
from calibrations.runs.models.runs import Run
from labsys.core.db.freezing import Rule

OF_AN_APPROVED_RUN = "EXISTS (SELECT 1 FROM calibrations_run r WHERE r.id = {row}.run_id AND r.status = 'approved')"
AT_AN_APPROVED_POINT = """EXISTS (
    SELECT 1 FROM calibrations_point p JOIN calibrations_run r ON r.id = p.run_id
    WHERE p.id = {row}.point_id AND r.status = 'approved'
)"""

RULES = [
    Rule(
        Evaluation,
        open_columns=("result", "problems", "engine_version"),
        open_while="{row}.result IS NULL AND {row}.problems = '[]'",
    ),
    Rule(Run, "{row}.status = 'approved'"),
    Rule(RunStandard, OF_AN_APPROVED_RUN, closed=True),
    Rule(Point, OF_AN_APPROVED_RUN, closed=True),
    Rule(Reading, AT_AN_APPROVED_POINT, closed=True),
    Rule(LoggerFile, OF_AN_APPROVED_RUN, closed=True),
    Rule(LoggerWindow, AT_AN_APPROVED_POINT, closed=True),
    Rule(LoggerImport),
]
