from calibrations.models.evaluations import Evaluation, Preview
from calibrations.models.procedures import Procedure, Revision
from calibrations.models.readings import Point, Reading, Stage
from calibrations.models.runs import Run

__all__ = ["Evaluation", "Point", "Preview", "Procedure", "Reading", "Revision", "Run", "Stage"]
